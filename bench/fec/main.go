//go:build unix

// Command fec compares Perigee's whole path from CADUs to packets with libfec's
// Reed-Solomon decoder alone, on the same input and on one core.
//
// It needs a C compiler and libfec (on Debian: gcc and libfec-dev).
package main

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"os"
	"runtime"
	"slices"
	"time"

	"golang.org/x/sys/unix"

	"github.com/perigee-ground/perigee/pkg/ccsds/frame"
	"github.com/perigee-ground/perigee/pkg/ccsds/link"
)

// writeSize is what one read of a socket or a file might bring.
const writeSize = 64 << 10

func main() {
	cadus := flag.Int("cadus", 2000, "CADUs in each input")
	rounds := flag.Int("rounds", 5, "timed runs of each decoder; the median counts")
	flag.Parse()
	if *cadus < 1 || *rounds < 1 {
		fmt.Fprintln(os.Stderr, "fec: -cadus and -rounds must be at least 1")
		os.Exit(2)
	}
	if err := run(*cadus, *rounds); err != nil {
		fmt.Fprintln(os.Stderr, "fec:", err)
		os.Exit(1)
	}
}

func run(cadus, rounds int) error {
	runtime.GOMAXPROCS(1)
	runtime.LockOSThread()
	dir, err := os.MkdirTemp("", "perigee-fec")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	driver, err := buildDriver(dir)
	if err != nil {
		return err
	}

	fmt.Printf("%d-byte CADUs, interleave %d, virtual fill %d; MB of CADUs per second of one core, median of %d runs\n",
		caduLength, interleave, virtualFill, rounds)
	fmt.Printf("%-21s %16s %16s %7s\n", "errors per codeword", "libfec, RS only", "Perigee, packets", "ratio")
	for _, symbolErrors := range []int{0, 8} {
		l, err := makeLoad(cadus, symbolErrors)
		if err != nil {
			return err
		}
		theirs, ours, err := compare(driver, l, rounds)
		if err != nil {
			return fmt.Errorf("with %d errors per codeword: %w", symbolErrors, err)
		}
		megabytes := float64(len(l.stream)) / 1e6
		fmt.Printf("%-21d %16.1f %16.1f %6.1fx\n",
			symbolErrors, megabytes/theirs.Seconds(), megabytes/ours.Seconds(), theirs.Seconds()/ours.Seconds())
	}
	fmt.Println("Both gave the same frames and corrections, and the packets are those sent.")
	return nil
}

// result is what one decoder made of a stream.
type result struct {
	frames    []byte
	corrected uint64
	elapsed   time.Duration
}

// compare runs the decoders in turn, checks their outputs and returns their median times.
func compare(driver string, l load, rounds int) (theirs, ours time.Duration, err error) {
	var frames, packets []byte
	if _, err := runPerigee(l.stream, link.Handler{
		Frame:  func(f *frame.Frame) { frames = append(frames, f.Bytes...) },
		Packet: func(_ *frame.Frame, p []byte) { packets = append(packets, p...) },
	}); err != nil {
		return 0, 0, err
	}
	if !bytes.Equal(packets, l.packets) {
		return 0, 0, errors.New("the packets received are not those sent")
	}

	var theirTimes, ourTimes []time.Duration
	for range rounds {
		peer, err := runLibfec(driver, l.stream)
		if err != nil {
			return 0, 0, err
		}
		if !bytes.Equal(frames, peer.frames) {
			return 0, 0, errors.New("the frames differ from libfec's")
		}
		own, err := timePerigee(l, peer.corrected)
		if err != nil {
			return 0, 0, err
		}
		theirTimes, ourTimes = append(theirTimes, peer.elapsed), append(ourTimes, own)
	}
	slices.Sort(theirTimes)
	slices.Sort(ourTimes)
	return theirTimes[rounds/2], ourTimes[rounds/2], nil
}

// timePerigee returns the mean time of a pass over the load. One pass is too
// short to time, so it makes several, each with a new Receiver.
func timePerigee(l load, wantCorrected uint64) (time.Duration, error) {
	const passes = 20
	var total time.Duration
	for range passes {
		packetBytes := 0
		r, err := runPerigee(l.stream, link.Handler{Packet: func(_ *frame.Frame, p []byte) { packetBytes += len(p) }})
		switch {
		case err != nil:
			return 0, err
		case r.corrected != wantCorrected:
			return 0, fmt.Errorf("corrected %d symbols, and libfec %d", r.corrected, wantCorrected)
		case packetBytes != len(l.packets):
			return 0, fmt.Errorf("a timed pass gave %d bytes of packets, not %d", packetBytes, len(l.packets))
		}
		total += r.elapsed
	}
	return total / passes, nil
}

// runPerigee feeds the stream to a link.Receiver. The frames go to the handler.
func runPerigee(stream []byte, handler link.Handler) (result, error) {
	receiver, err := link.NewReceiver(wiseLink(), handler)
	if err != nil {
		return result{}, err
	}
	// Both decoders are timed by their thread's clock, which stops while other programs run.
	var start, end unix.Timespec
	startErr := unix.ClockGettime(unix.CLOCK_THREAD_CPUTIME_ID, &start)
	for p := range slices.Chunk(stream, writeSize) {
		if _, err := receiver.Write(p); err != nil {
			return result{}, err
		}
	}
	receiver.Flush()
	endErr := unix.ClockGettime(unix.CLOCK_THREAD_CPUTIME_ID, &end)
	return result{corrected: receiver.Report().CorrectedSymbols, elapsed: time.Duration(end.Nano() - start.Nano())}, errors.Join(startErr, endErr)
}
