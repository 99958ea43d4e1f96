package spool

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/testkit"
)

func open(t *testing.T, dir string, limit int64, blocks ...string) *Spool {
	t.Helper()
	s, err := Open(dir, limit)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Close() })
	for _, block := range blocks {
		if err := s.Append([]byte(block)); err != nil {
			t.Fatal(err)
		}
	}
	return s
}

func drain(t *testing.T, s *Spool) (blocks []string, damaged int64) {
	t.Helper()
	for s.Size() > 0 {
		contents, err := s.Oldest()
		if err := errors.Join(err, s.Remove()); err != nil {
			t.Fatal(err)
		}
		for _, block := range contents.Blocks {
			blocks = append(blocks, string(block))
		}
		damaged += contents.Damaged
	}
	return blocks, damaged
}

func TestOrderHoldsAcrossFilesAndRestarts(t *testing.T) {
	dir := t.TempDir()
	want := []string{"a", strings.Repeat("b", segmentSize), "c", "d"}
	unclosed := open(t, dir, 1<<30, want[:3]...)
	if _, err := unclosed.Oldest(); err != nil {
		t.Fatal(err)
	}
	got, damaged := drain(t, open(t, dir, 1<<30, want[3]))
	if !slices.Equal(got, want) || damaged != 0 {
		t.Errorf("got %.5q, with %d bytes damaged", got, damaged)
	}
	if left, _ := os.ReadDir(dir); len(left) > 0 {
		t.Errorf("left behind: %v", left)
	}
}

func TestLimitRefusesUntilThereIsRoom(t *testing.T) {
	block := strings.Repeat("x", 50)
	s := open(t, t.TempDir(), 100, block)
	if err := s.Append([]byte(block)); !errors.Is(err, ErrFull) {
		t.Fatalf("got %v", err)
	}
	drain(t, s)
	if err := s.Append([]byte(block)); err != nil {
		t.Fatal(err)
	}
}

func TestDamageCostsOnlyTheBlockThatItHits(t *testing.T) {
	blocks := []string{"0000", "1111", "2222"}
	const each = blockHeaderLength + 4
	source := open(t, t.TempDir(), 1000, blocks...)
	whole := testkit.ReadFile(t, source.segments[0].path)
	reopen := func(data []byte) ([]string, int64) {
		return drain(t, open(t, filepath.Dir(testkit.WriteFile(t, "0.spool", data)), 1000))
	}
	for at := range whole {
		hit := max(at-fileHeaderLength, 0) / each
		if got, _ := reopen(whole[:at]); !slices.Equal(got, blocks[:hit]) {
			t.Errorf("cut at %d: got %q", at, got)
		}
		if at < fileHeaderLength {
			continue
		}
		flipped := bytes.Clone(whole)
		flipped[at] ^= 0x10
		if got, damaged := reopen(flipped); !slices.Equal(got, slices.Concat(blocks[:hit], blocks[hit+1:])) || damaged != int64(each) {
			t.Errorf("flip at %d: got %q, with %d bytes damaged", at, got, damaged)
		}
	}
}

func TestAnotherVersionIsSetAside(t *testing.T) {
	dir := filepath.Dir(testkit.WriteFile(t, "7.spool", "PGSPOOL\x02data"))
	s, err := Open(dir, 1000)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := s.Oldest(); err == nil || !strings.Contains(err.Error(), "version 2") {
		t.Errorf("got %v", err)
	}
	if path, size, err := s.SetAside(); path != filepath.Join(dir, "7.spool.unreadable") || size != 12 || err != nil {
		t.Errorf("set aside as %s, %d bytes: %v", path, size, err)
	}
	if s, err = Open(dir, 1000); err != nil || s.Size() != 0 || s.next != 8 {
		t.Errorf("opened again: %+v, %v", s, err)
	}
}

func FuzzSegment(f *testing.F) {
	f.Add(append(appendBlockHeader(nil, []byte("abc")), "abc"...))
	f.Fuzz(func(t *testing.T, data []byte) {
		contents := parseSegment(append(fileHeader(), data...))
		accounted := int(contents.Damaged)
		for _, block := range contents.Blocks {
			accounted += blockHeaderLength + len(block)
		}
		if accounted != len(data) {
			t.Errorf("%d of %d bytes are accounted for", accounted, len(data))
		}
	})
}
