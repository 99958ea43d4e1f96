//go:build unix

// Command reprocess measures how fast archived packets are decoded again and
// their values replaced, from Parquet files to Parquet files, on two cores.
package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"runtime"
	"runtime/metrics"
	"syscall"
	"text/tabwriter"
	"time"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/objects"
	"github.com/perigee-ground/perigee/internal/reprocess"
	"github.com/perigee-ground/perigee/internal/store"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

const spacecraft = "sat"

func main() {
	shared := flag.String("shared", cmp.Or(os.Getenv("PERIGEE_SHARED"), "../shared"), "the folder of reference data")
	samples := flag.Float64("samples", 1e9, "how many samples to reprocess; a tenth of that is measured too")
	dir := flag.String("dir", "", "where to make the archive (default the temporary folder)")
	flag.Parse()
	runtime.GOMAXPROCS(2)
	if err := report(*shared, *dir, int64(*samples)); err != nil {
		fmt.Fprintln(os.Stderr, "bench/reprocess:", err)
		os.Exit(1)
	}
}

func report(shared, dir string, samples int64) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	source, err := readMission(filepath.Join(shared, "corpus", "decode", "jpss1"))
	if err != nil {
		return fmt.Errorf("no reference data; set PERIGEE_SHARED to its folder: %w", err)
	}
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "packets\tvalues\tseconds\trate\tper processor second\tpeak heap")
	for _, size := range []int64{samples / 10, samples} {
		r, err := measure(ctx, source, dir, size)
		if err != nil {
			return err
		}
		seconds, millions := r.took.Seconds(), float64(r.Values)/1e6
		fmt.Fprintf(table, "%d\t%d\t%.1f\t%.1f M values/s\t%.1f M\t%d MiB\n",
			r.Packets, r.Values, seconds, millions/seconds, millions/r.processor.Seconds(), r.heap>>20)
	}
	return table.Flush()
}

type result struct {
	api.ReprocessProgress
	took, processor time.Duration
	heap            uint64
}

// processorTime shows what other work on the machine has cost the rate.
func processorTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // it fails only on a bad argument
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// measure times a whole job, from the search for the old values to the commit.
func measure(ctx context.Context, source *mission, parent string, samples int64) (r result, err error) {
	dir, err := os.MkdirTemp(parent, "perigee-reprocess-")
	if err != nil {
		return r, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	archived, err := source.fill(ctx, dir, samples)
	if err != nil {
		return r, err
	}
	runtime.GC()
	heap := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	// A range that is not open makes the job look for the old values, as it does for a user.
	task := reprocess.Task{Spacecraft: spacecraft, Database: source.second, From: tai.Min + 1, To: tai.Max, Report: func(progress api.ReprocessProgress) {
		metrics.Read(heap)
		r.ReprocessProgress, r.heap = progress, max(r.heap, heap[0].Value.Uint64())
	}}
	start, used := time.Now(), processorTime()
	if err := reprocess.Run(ctx, store.New(objects.Folder(dir), memoryBytes), task); err != nil {
		return r, err
	}
	if r.took, r.processor = time.Since(start), processorTime()-used; r.Values != archived {
		return r, fmt.Errorf("%d values were archived, and %d came of reprocessing", archived, r.Values)
	}
	return r, nil
}
