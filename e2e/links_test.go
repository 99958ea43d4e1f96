package e2e

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"maps"
	"net"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/perigee-ground/perigee/internal/testkit"
)

// station is a ground station that waits for Perigee to connect.
type station struct {
	t        *testing.T
	listener *net.TCPListener
}

func newStation(t *testing.T) station {
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = listener.Close() })
	return station{t, listener}
}

func (st station) address() string { return st.listener.Addr().String() }

// pass sends data on the next connection, and hangs up.
func (st station) pass(data []byte) {
	st.t.Helper()
	_ = st.listener.SetDeadline(time.Now().Add(time.Minute))
	conn, err := st.listener.Accept()
	if err != nil {
		st.t.Fatal(err)
	}
	writeAndClose(st.t, conn, data)
}

// send makes a connection, and writes each of the pieces by itself.
func send(t *testing.T, network, address string, pieces ...[]byte) {
	t.Helper()
	conn, err := net.Dial(network, address)
	if err != nil {
		t.Fatal(err)
	}
	writeAndClose(t, conn, pieces...)
}

func writeAndClose(t *testing.T, conn net.Conn, pieces ...[]byte) {
	t.Helper()
	defer conn.Close()
	for _, piece := range pieces {
		if _, err := conn.Write(piece); err != nil {
			t.Fatal(err)
		}
	}
}

func TestEachKindOfLink(t *testing.T) {
	station, tcp, udp, folder := newStation(t), freeAddress(t), freeAddress(t), t.TempDir()
	s := up(t, counterMission(t, fmt.Sprintf(
		"{name: a, tcp_client: %q}, {name: b, tcp_server: %q}, {name: c, udp: %q}, {name: d, folder: %q}",
		station.address(), tcp, udp, folder)))

	station.pass(readings(0, 10))
	station.pass(readings(10, 20)) // only if Perigee connects again
	stream := readings(20, 30)
	send(t, "tcp", tcp, stream[:3], stream[3:50], stream[50:])
	send(t, "udp", udp, readings(30, 31), readings(31, 40))
	s.must(os.WriteFile(filepath.Join(folder, "pass.bin"), readings(40, 50), 0o600))
	upload := s.command("ingest", "-", "--wait")
	upload.Stdin = bytes.NewReader(readings(50, 60))
	_, err := output(upload)
	s.must(err)

	testkit.Eventually(t, func() error { return s.hasCounts(0, 60) })
}

// TestRealCaptures sends recorded downlinks through a link, and finds their packets in the archive.
func TestRealCaptures(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"snpp-65-cadus", "meteor-m2-2-damaged-markers", "europa-clipper"} {
		t.Run(name, func(t *testing.T) {
			dir := testkit.Shared(t, "link", "frames", name)
			var capture struct {
				Link     json.RawMessage
				Expected struct {
					PacketsPerAPID map[string]int `json:"packets_per_apid"`
					PacketsSHA256  string         `json:"packets_sha256"`
				}
			}
			if err := json.Unmarshal(testkit.ReadFile(t, filepath.Join(dir, "case.json")), &capture); err != nil {
				t.Fatal(err)
			}
			station := newStation(t)
			s := up(t, counterMission(t, fmt.Sprintf("{name: dish, tcp_client: %q, link: %q}",
				station.address(), testkit.WriteFile(t, "link.yaml", []byte(capture.Link)))))
			station.pass(testkit.ReadFile(t, filepath.Join(dir, "data.bin")))

			testkit.Eventually(t, func() error {
				rows, err := s.query("--parameter", "APID")
				got := map[string]int{}
				for _, row := range rows {
					got[row.value]++
				}
				if want := capture.Expected.PacketsPerAPID; err == nil && (len(want) == 0 || !maps.Equal(got, want)) {
					err = fmt.Errorf("packets per APID: got %v, want %v", got, want)
				}
				return err
			})
			testkit.Eventually(t, func() error {
				if got := fmt.Sprintf("%x", sha256.Sum256(s.run("query", "--packets"))); got != capture.Expected.PacketsSHA256 {
					return fmt.Errorf("the archived packets have the SHA-256 %s, want %s", got, capture.Expected.PacketsSHA256)
				}
				return nil
			})
		})
	}
}
