package cfdp_test

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/ccsds/cfdp"
)

const peerTick = 100 * time.Millisecond

// lossyPeer is cfdp-py behind a link that loses a tenth of the PDUs each way.
type lossyPeer struct {
	t        *testing.T
	in       io.Writer
	out      *bufio.Reader
	random   *rand.Rand
	lost     int
	finished string
}

func startPeer(t *testing.T, seed uint64, args ...string) *lossyPeer {
	python := os.Getenv("PERIGEE_PYTHON")
	if python == "" {
		t.Skip("PERIGEE_PYTHON does not name a Python with cfdp-py")
	}
	cmd := exec.CommandContext(t.Context(), python, append([]string{"testdata/entity.py"}, args...)...)
	cmd.Stderr = t.Output()
	p := &lossyPeer{t: t, in: must(cmd.StdinPipe()), out: bufio.NewReader(must(cmd.StdoutPipe())), random: rand.New(rand.NewPCG(seed, 0))}
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = cmd.Wait() })
	return p
}

func (p *lossyPeer) loses() bool {
	if p.random.IntN(10) > 0 {
		return false
	}
	p.lost++
	return true
}

// exchange sends a PDU, or lets a tick pass if it is nil, and returns what comes back.
func (p *lossyPeer) exchange(pdu []byte) (back []cfdp.PDU) {
	if p.finished != "" && pdu != nil && must(cfdp.Parse(pdu)).TowardSender || pdu != nil && p.loses() {
		return nil
	}
	fmt.Fprintf(p.in, "%x\n", pdu)
	line, err := p.out.ReadString('\n')
	if err != nil {
		p.t.Fatalf("cfdp-py has stopped at %x: %v", pdu, err)
	}
	for word := range strings.FieldsSeq(line) {
		if code, ok := strings.CutPrefix(word, "finished:"); ok {
			p.finished = code
		} else if !p.loses() {
			back = append(back, must(cfdp.Parse(unhex(word))))
		}
	}
	return back
}

func withEachSeed(t *testing.T, test func(t *testing.T, seed uint64, name string, kind cfdp.Checksum, file []byte)) {
	for seed := range uint64(4) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			file := make([]byte, 50_001)
			_, _ = rand.NewChaCha8([32]byte{byte(seed)}).Read(file)
			test(t, seed, []string{"modular", "crc32"}[seed%2], []cfdp.Checksum{cfdp.Modular, cfdp.CRC32}[seed%2], file)
		})
	}
}

func TestAFileComesFromCFDPPyAtTenPercentLoss(t *testing.T) {
	withEachSeed(t, func(t *testing.T, seed uint64, name string, kind cfdp.Checksum, file []byte) {
		peer := startPeer(t, seed, "send", name, testkit.WriteFile(t, "file", file))
		var in *cfdp.Incoming
		for tick := 0; peer.finished == "" && tick < 2000; tick++ {
			arrived := peer.exchange(nil)
			for passed := peerTick; len(arrived) > 0 || in != nil && passed > 0; passed = 0 {
				for _, p := range arrived {
					if in == nil {
						in = cfdp.NewIncoming(cfdp.IncomingState{Header: p.Header}, nil, receiving(100))
					}
					in.Receive(p)
				}
				arrived = nil
				for _, reply := range in.Replies(passed) {
					arrived = append(arrived, peer.exchange(must(reply.Append(nil)))...)
				}
			}
		}
		if state := in.State(); peer.finished != "0" || peer.lost < 10 || state.Checksum != kind || !bytes.Equal(whole(in), file) {
			t.Errorf("cfdp-py ended with %q after %d losses; we have %+v, less %v", peer.finished, peer.lost, state, in.Missing())
		}
	})
}

func TestAFileGoesToCFDPPyAtTenPercentLoss(t *testing.T) {
	withEachSeed(t, func(t *testing.T, seed uint64, name string, kind cfdp.Checksum, file []byte) {
		path := filepath.Join(t.TempDir(), "up.bin")
		peer := startPeer(t, seed, "receive", name, path)
		out := cfdp.NewOutgoing(must(cfdp.NewSender(class2(), kind, 256, cfdp.File{SourceName: "a", DestinationName: path, Data: file})), timing)
		condition, done := out.Outcome()
		for tick, passed := 0, time.Duration(0); !done && tick < 5000; tick++ {
			pdu := out.Next(passed)
			if passed = 0; pdu == nil {
				passed = peerTick
			}
			for _, p := range peer.exchange(pdu) {
				out.Receive(p)
			}
			condition, done = out.Outcome()
		}
		if !done || condition != cfdp.NoError || peer.finished != "0" || peer.lost < 10 || !bytes.Equal(testkit.ReadFile(t, path), file) {
			t.Errorf("we ended (%t) with %v, and cfdp-py with %q, after %d losses", done, condition, peer.finished, peer.lost)
		}
	})
}
