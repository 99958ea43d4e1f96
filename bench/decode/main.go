//go:build unix

// Command decode measures package decode beside space_packet_parser. Each in
// turn decodes the same packets from memory on one thread, and is timed by
// the processor time that it uses, so that other work on the machine matters little.
package main

import (
	"bytes"
	"cmp"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"syscall"
	"text/tabwriter"
	"time"

	"github.com/perigee-ground/perigee/internal/database"
	"github.com/perigee-ground/perigee/pkg/ccsds/packet"
	"github.com/perigee-ground/perigee/pkg/decode"
	"github.com/perigee-ground/perigee/pkg/record"
	"github.com/perigee-ground/perigee/pkg/xtce"
)

// A pass is one decoding of a whole file. Values counts a parameter once for
// each packet that has it, because the peer keeps only its last occurrence.
type pass struct {
	Packets int     `json:"packets"`
	Values  int     `json:"values"`
	Seconds float64 `json:"seconds"`
}

func main() {
	shared := flag.String("shared", cmp.Or(os.Getenv("PERIGEE_SHARED"), "../shared"), "the folder of reference data")
	duration := flag.Duration("time", 2*time.Second, "how long to repeat each measurement")
	flag.Parse()
	cases := flag.Args()
	if len(cases) == 0 {
		cases = []string{"jpss1", "ctim"}
	}
	runtime.GOMAXPROCS(1)
	if err := compare(*shared, cases, *duration); err != nil {
		fmt.Fprintln(os.Stderr, "bench/decode:", err)
		os.Exit(1)
	}
}

func compare(shared string, cases []string, duration time.Duration) error {
	corpus := filepath.Join(shared, "corpus", "decode")
	if _, err := os.Stat(corpus); err != nil {
		return fmt.Errorf("no reference data; set PERIGEE_SHARED to its folder: %w", err)
	}
	python, err := installPeer()
	if err != nil {
		return err
	}
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	fmt.Fprintf(table, "case\tpackets\tvalues\tspace_packet_parser %s\tPerigee\tratio\n", peerVersion)
	for _, name := range cases {
		databasePath, packetsPath := filepath.Join(corpus, name, "xtce.xml"), filepath.Join(corpus, name, "packets.bin")
		theirs, err := measurePeer(python, databasePath, packetsPath, duration)
		if err != nil {
			return err
		}
		ours, err := measure(databasePath, packetsPath, duration)
		if err != nil {
			return err
		}
		if ours.Packets != theirs.Packets || ours.Values != theirs.Values {
			return fmt.Errorf("%s: Perigee gives %d values in %d packets, and the peer %d in %d", name, ours.Values, ours.Packets, theirs.Values, theirs.Packets)
		}
		millions := float64(ours.Values) / 1e6
		fmt.Fprintf(table, "%s\t%d\t%d\t%.2f M values/s\t%.0f M values/s\t%.0fx\n",
			name, ours.Packets, ours.Values, millions/theirs.Seconds, millions/ours.Seconds, theirs.Seconds/ours.Seconds)
	}
	return table.Flush()
}

func measure(databasePath, packetsPath string, duration time.Duration) (pass, error) {
	files, err := xtce.ReadFiles(databasePath)
	if err != nil {
		return pass{}, err
	}
	compiled, err := database.Build(files, decode.Options{})
	if err != nil {
		return pass{}, err
	}
	packets, err := readPackets(packetsPath)
	if err != nil {
		return pass{}, err
	}
	decoder, result := compiled.Plan.NewDecoder(), pass{Packets: len(packets)}
	var values record.Values
	lastPacket := make([]int, len(compiled.Plan.Dictionary().Fields))
	for i, p := range packets {
		decoder.Decode(p, 0, &values)
		for _, id := range values.IDs {
			if lastPacket[id] != i+1 {
				lastPacket[id] = i + 1
				result.Values++
			}
		}
	}
	passes, start := 0, processorTime()
	for ; passes == 0 || processorTime()-start < duration; passes++ {
		for _, p := range packets {
			decoder.Decode(p, 0, &values)
		}
	}
	result.Seconds = (processorTime() - start).Seconds() / float64(passes)
	return result, nil
}

func readPackets(path string) ([][]byte, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var packets [][]byte
	splitter := packet.NewSplitter(0, func(p []byte) { packets = append(packets, bytes.Clone(p)) })
	_, err = splitter.Write(data)
	splitter.Flush()
	return packets, err
}

func processorTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // fails only for bad arguments
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
