package store

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/internal/columnar"
)

// Verified is what Verify found.
type Verified struct {
	Kinds map[Kind]Extent `json:"kinds"`
	// Problems mean that data is damaged or missing.
	Problems []Problem `json:"problems"`
	// Orphans are files that no commit lists: work under way, what a kill has left, or strangers. Queries ignore them.
	Orphans []string `json:"orphans"`
}

// Extent is how much there is of one kind of data.
type Extent struct {
	Files int   `json:"files"`
	Rows  int64 `json:"rows"`
	Bytes int64 `json:"bytes"`
}

// Problem is a fault in one file.
type Problem struct {
	File  string `json:"file"`
	Cause string `json:"cause"`
}

// Verify reads the logs and all that they list, and changes nothing. Other work
// may run meanwhile. The error is for logs or folders that cannot be read.
func (s *Store) Verify(ctx context.Context) (*Verified, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	s.hold(ctx)
	names, err := s.listData(ctx)
	if err != nil {
		return nil, err
	}
	p, err := s.picture(ctx, Kinds, false)
	if err != nil {
		return nil, err
	}
	result := &Verified{Kinds: map[Kind]Extent{}, Problems: []Problem{}, Orphans: []string{}}
	note := func(name string, err error) {
		if errors.Is(err, fs.ErrNotExist) {
			err = errors.New("it is missing")
		}
		if err != nil {
			result.Problems = append(result.Problems, Problem{name, err.Error()})
		}
	}
	var reader columnar.Reader
	checked := map[string]bool{}
	for _, f := range p.files {
		if checked[f.Name] {
			note(f.Name, errors.New("the log lists it twice"))
		}
		checked[f.Name] = true
		if name := dictionaryName(f.Database); f.Kind == Values && !checked[name] {
			var stored storedDictionary
			checked[name] = true
			note(name, s.readJSON(ctx, name, &stored, &stored.Format))
		}
		note(f.Name, s.verifyFile(ctx, f, &reader))
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		sum := result.Kinds[f.Kind]
		result.Kinds[f.Kind] = Extent{sum.Files + 1, sum.Rows + int64(f.span().Rows), sum.Bytes + f.Size}
	}
	logged := map[string]bool{}
	for _, id := range p.shardIDs() {
		_, err := readSeen(p.shards[id].seen)
		note(id.commitName(p.shards[id].number), err)
		logged[id.String()] = true
	}
	for _, name := range slices.DeleteFunc(names, func(name string) bool { return checked[name] }) {
		result.Orphans = append(result.Orphans, name)
		// A log's first commit comes before any of its files.
		if log := logOf(name); log != "" && !logged[log] && (log != upkeepLog.String() || p.upkeep.number == 0) {
			logged[log] = true
			note("log/"+log, fmt.Errorf("it is missing, though there are files such as %s", name))
		}
	}
	return result, nil
}

// logOf returns the log that a file's name says it was written for, if any.
func logOf(name string) string {
	parts := strings.SplitN(name, "/", 3)
	switch {
	case mergedNumber(name) > 0:
		return upkeepLog.String()
	case len(parts) == 3 && numberOf(name) > 0:
		return parts[0] + "/" + parts[1]
	default:
		return ""
	}
}

func (s *Store) verifyFile(ctx context.Context, f *file, reader *columnar.Reader) error {
	l, err := s.load(ctx, f, reader)
	if err != nil {
		return err
	}
	var last *place
	for i, g := range f.Groups {
		_, places, err := l.group(i)
		if err != nil {
			return fmt.Errorf("row group %d: %w", i, err)
		}
		for row := range places {
			at := &places[row]
			if last != nil && at.compare(last) < 0 {
				return fmt.Errorf("row %d of row group %d is out of order", row, i)
			}
			if _, listed := slices.BinarySearch(f.Streams, at.id.Stream); !listed || !g.overlaps(at.time, at.time) {
				return fmt.Errorf("row %d of row group %d is outside the times or the streams that the log gives", row, i)
			}
			last = at
		}
	}
	return nil
}
