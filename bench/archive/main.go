//go:build linux

// Command archive builds large archives with the store's own code, and times queries of them. See docs/queries.md.
package main

import (
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/signal"
	"path/filepath"
	"runtime"
	"slices"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"github.com/perigee-ground/perigee/internal/export"
	"github.com/perigee-ground/perigee/internal/objects"
	"github.com/perigee-ground/perigee/internal/store"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record"
)

const (
	buckets, hour = 1000, 3600
	minSamples    = 10 * 2 * hour * kinds * parameters
)

func main() {
	samples := flag.Int("samples", 1e9, "the size of the larger archive; the other is a tenth of it")
	flag.Parse()
	if *samples < minSamples || flag.NArg() > 0 {
		fmt.Fprintln(os.Stderr, "archive: takes only flags, with --samples at least", minSamples)
		os.Exit(2)
	}
	fmt.Printf("%d kinds of packet at 1 Hz, with %d parameters each, in files of %d hours\n", kinds, parameters, fileSeconds/hour)
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := run(ctx, *samples/10)
	if err == nil {
		err = run(ctx, *samples)
	}
	if stop(); err != nil {
		fmt.Fprintln(os.Stderr, "archive:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, samples int) error {
	dir, err := os.MkdirTemp("", "perigee-bench-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	seconds, began := samples/(kinds*parameters), time.Now()
	if err := build(ctx, dir, seconds); err != nil {
		return err
	}
	fmt.Printf("\n%d samples over %.1f days, written in %.0f s\n", seconds*kinds*parameters, float64(seconds)/(24*hour), time.Since(began).Seconds())
	err = measure(ctx, dir, "1,000-point plot of the whole range (goal 200 ms)", func(view *store.View) error { return plot(ctx, view, seconds) })
	if err != nil {
		return err
	}
	err = measure(ctx, dir, "one hour as CSV (goal 50 ms)", func(view *store.View) error { return raw(ctx, view, seconds/3, hour, func() {}) })
	if err != nil {
		return err
	}
	for _, span := range []int{seconds / 10, seconds} {
		if err := measureMemory(ctx, dir, span); err != nil {
			return err
		}
	}
	return nil
}

// measure times a query from the start of its view. Cold is a new store, with the files out of the page cache.
func measure(ctx context.Context, dir, name string, query func(*store.View) error) error {
	if err := filepath.WalkDir(dir, evict); err != nil {
		return err
	}
	s := store.New(objects.Folder(dir), 0)
	var times []time.Duration
	for range 10 {
		began := time.Now()
		view, err := s.View(ctx, store.Values, spacecraft)
		if err != nil {
			return err
		}
		if err := query(view); err != nil {
			return err
		}
		times = append(times, time.Since(began).Round(100*time.Microsecond))
	}
	slices.Sort(times[1:])
	fmt.Printf("  %s: cold %v, warm %v (median of 9)\n", name, times[0], times[5])
	return nil
}

func evict(path string, entry fs.DirEntry, err error) error {
	if err != nil || entry.IsDir() {
		return err
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	return unix.Fadvise(int(file.Fd()), 0, 0, unix.FADV_DONTNEED)
}

func plot(ctx context.Context, view *store.View, seconds int) error {
	series := store.Series{database: {ID: plotted}}
	from, to, _ := view.Extent(series, tai.Min, tai.Max)
	answer, err := view.Plot(ctx, series, from, to, buckets)
	if err != nil {
		return err
	}
	count := 0
	for _, b := range answer {
		count += int(b.Count)
	}
	if count != seconds || max(answer[buckets/2-1].Max, answer[buckets/2].Max) != spike {
		return fmt.Errorf("the plot has %d of %d samples, or lacks the spike", count, seconds)
	}
	return json.NewEncoder(io.Discard).Encode(answer)
}

// raw writes one parameter as CSV, and calls watch now and then.
func raw(ctx context.Context, view *store.View, first, seconds int, watch func()) error {
	from, count := start.Add(time.Duration(first)*time.Second), 0
	rows := export.NewWriter(io.Discard, export.CSV, export.Archived)
	selections := map[string][]record.Selection{database: {{ID: plotted}}}
	err := view.Samples(ctx, selections, from, from.Add(time.Duration(seconds)*time.Second)-1, func(s *store.Sample) error {
		if count++; count%max(1, seconds/20) == 0 {
			watch()
		}
		return rows.Write(&export.Row{Sample: &s.Sample, PacketID: s.Packet.String(), Database: s.Database})
	})
	if err != nil {
		return err
	}
	if count != seconds {
		return fmt.Errorf("the query gave %d of %d samples", count, seconds)
	}
	return rows.Close()
}

func measureMemory(ctx context.Context, dir string, seconds int) error {
	live := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	view, err := store.New(objects.Folder(dir), 0).View(ctx, store.Values, spacecraft)
	if err != nil {
		return err
	}
	runtime.GC() // what pools hold takes two collections to go
	before, peak := live(), int64(0)
	if err := raw(ctx, view, 0, seconds, func() { peak = max(peak, live()-before) }); err != nil {
		return err
	}
	fmt.Printf("  memory in use by a query of %d rows: %.1f MiB, beside %.1f MiB before it\n", seconds, float64(peak)/(1<<20), float64(before)/(1<<20))
	return nil
}
