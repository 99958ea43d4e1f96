//go:build unix

package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"runtime"
	"slices"
	"syscall"
	"time"

	"golang.org/x/sync/errgroup"
)

// The goals.
const (
	goalMbps      = 100
	goalValues    = 3e6
	goalMegabytes = 500
	// goalGrowth allows for the lag's saw-tooth between commits.
	goalGrowth = time.Second
)

const (
	watchInterval = 250 * time.Millisecond
	printEvery    = 20
)

type result struct {
	// elapsed runs from the first byte until the last packet is checked and archived.
	elapsed time.Duration
	// lags has a reading for each watchInterval of sending.
	lags            []time.Duration
	valuesPerPacket int
}

func measure(ctx context.Context, l *load, station *net.TCPListener, o *observer) (*result, error) {
	_ = station.SetDeadline(time.Now().Add(time.Minute))
	conn, err := station.Accept()
	if err != nil {
		return nil, err
	}
	limit := 5*l.duration + time.Minute
	ctx, cancel := context.WithTimeoutCause(ctx, limit, fmt.Errorf("not everything was archived after %v", limit))
	defer cancel()

	r, start := &result{}, time.Now()
	group, running := errgroup.WithContext(ctx)
	group.Go(func() error { return l.send(running, conn, start) })
	group.Go(func() error { return r.watch(running, l, o, start) })
	if err := group.Wait(); err != nil {
		return nil, errors.Join(err, context.Cause(ctx))
	}
	r.valuesPerPacket, err = o.checkArchive(ctx, l.packets)
	return r, err
}

func (r *result) watch(ctx context.Context, l *load, o *observer, start time.Time) error {
	fmt.Printf("%8s %12s %12s %12s %8s\n", "time", "due", "checked", "archived", "lag")
	for n := 1; ; n++ {
		time.Sleep(watchInterval)
		p, err := o.progress(ctx)
		if err != nil {
			return err
		}
		r.elapsed = time.Since(start)
		due, done := int(l.share(r.elapsed)*float64(l.packets)), min(p.checked, p.archived)
		lag := time.Duration(float64(due-done) / float64(l.packets) * float64(l.duration))
		if r.elapsed <= l.duration || len(r.lags) == 0 {
			r.lags = append(r.lags, lag)
		}
		if n%printEvery == 0 || done >= l.packets {
			fmt.Printf("%7.1fs %12d %12d %12d %7.2fs\n", r.elapsed.Seconds(), due, p.checked, p.archived, lag.Seconds())
		}
		switch {
		case p.archived > l.packets:
			return fmt.Errorf("the archive has %d packets, but only %d were sent", p.archived, l.packets)
		case done >= l.packets:
			return nil
		}
	}
}

// growth compares the worst lag of the last third of the run with that of the first.
func (r *result) growth() time.Duration {
	third := max(len(r.lags)/3, 1)
	return slices.Max(r.lags[len(r.lags)-third:]) - slices.Max(r.lags[:third])
}

func (r *result) print(l *load, process *os.ProcessState) {
	seconds := r.elapsed.Seconds()
	mbps := float64(8*l.bytes) / 1e6 / seconds
	values := float64(l.packets*r.valuesPerPacket) / seconds
	megabytes := float64(peakMemory(process)) / 1e6
	cores := (process.UserTime() + process.SystemTime()).Seconds() / seconds

	fmt.Printf("\nAll %d packets, of %d values each, were checked and archived in %.1f s.\n", l.packets, r.valuesPerPacket, seconds)
	row := func(name, measured, goal string, met bool) {
		verdict := "met"
		if !met {
			verdict = "MISSED"
		}
		fmt.Printf("%-12s %-24s goal: %-18s %s\n", name, measured, goal, verdict)
	}
	row("CADUs", fmt.Sprintf("%.1f Mbit/s", mbps), fmt.Sprint("at least ", goalMbps), mbps >= goalMbps)
	row("values", fmt.Sprintf("%.2f million/s", values/1e6), fmt.Sprint("at least ", goalValues/1e6), values >= goalValues)
	row("lag", fmt.Sprintf("%.2f s, grew %+.2f s", slices.Max(r.lags).Seconds(), r.growth().Seconds()),
		fmt.Sprint("grows under ", goalGrowth), r.growth() < goalGrowth)
	row("peak memory", fmt.Sprintf("%.0f MB", megabytes), fmt.Sprint("under ", goalMegabytes), megabytes < goalMegabytes)
	fmt.Printf("%-12s %.2f of 2 cores, with start-up and the final queries\n", "CPU", cores)
}

// peakMemory returns the most bytes that the process held in RAM.
func peakMemory(process *os.ProcessState) int64 {
	peak := process.SysUsage().(*syscall.Rusage).Maxrss
	if runtime.GOOS == "darwin" {
		return peak
	}
	return peak * 1024
}
