package delivery

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"strconv"
	"strings"
	"time"

	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

const (
	defaultRetry = 5 * time.Second
	longestWait  = 10 * time.Minute
	// rescan finds what another replica added and did not live to deliver.
	rescan = time.Minute
)

var errSetGone = errors.New("the archive no longer has it")

// route takes one spacecraft's sets to one destination.
type route struct {
	Options
	spacecraft string
	to         config.Destination
	wake       chan struct{}
}

func (r *route) run(ctx context.Context) {
	for ctx.Err() == nil {
		next, err := r.round(ctx)
		if err != nil && ctx.Err() == nil {
			r.Log.Error("the delivery queue cannot be used", "spacecraft", r.spacecraft, "destination", r.to.Name, "error", err)
		}
		select {
		case <-ctx.Done():
		case <-r.wake:
		case <-time.After(time.Until(next)):
		}
	}
}

// round tries each set that is due, and returns when the next one will be.
func (r *route) round(ctx context.Context) (next time.Time, failed error) {
	next = time.Now().Add(rescan)
	names, failed := r.listEntries(ctx, r.object("owed"))
	for _, name := range names {
		due, err := r.try(ctx, strings.TrimSuffix(path.Base(name), ".json"))
		if !due.IsZero() && due.Before(next) {
			next = due
		}
		failed = errors.Join(failed, err)
	}
	if soon := time.Now().Add(r.wait(1)); failed != nil && soon.Before(next) {
		next = soon
	}
	return next, failed
}

func (r *route) wait(failures int) time.Duration {
	first := cmp.Or(r.to.Retry, defaultRetry)
	return max(first, min(first<<min(failures-1, 16), longestWait))
}

// try returns when to try again, if it must. Its error is the ledger's, not the destination's.
func (r *route) try(ctx context.Context, set string) (time.Time, error) {
	if _, err := r.read(ctx, r.ended(set)); err == nil {
		return time.Time{}, r.settle(ctx, set)
	}
	files, status, err := r.load(ctx, set)
	if err != nil {
		return time.Time{}, err
	}
	// A longer wait than the settings allow comes from other settings, or from a clock that was set back.
	if left := time.Until(status.NextTry); left > 0 && left <= r.wait(max(status.Failures, 1)) {
		return status.NextTry, nil
	}
	status.NextTry = time.Time{}
	switch err := r.send(ctx, set, files, &status); {
	case ctx.Err() != nil:
		return time.Time{}, ctx.Err()
	case err == nil:
		status.State, status.Error = Delivered, ""
		r.announce(ctx, "delivery.done", pb.Severity_SEVERITY_INFO, set, status, "%d files of %s are delivered to %s", status.Files, set, r.to.Name)
	case errors.Is(err, errSetGone):
		status.State, status.Error = Abandoned, err.Error()
		r.announce(ctx, "delivery.abandoned", pb.Severity_SEVERITY_ERROR, set, status, "%s will not be delivered to %s: %v", set, r.to.Name, err)
	default:
		status.Failures++
		wait := r.wait(status.Failures)
		status.Error, status.NextTry = err.Error(), time.Now().Add(wait).UTC()
		r.announce(ctx, "delivery.failed", pb.Severity_SEVERITY_WARNING, set, status, "Delivering %s to %s failed, and is tried again in %v: %v", set, r.to.Name, wait, err)
		return status.NextTry, r.save(ctx, set, status)
	}
	if err := r.write(ctx, r.ended(set), entry{Status: status}); err != nil {
		return time.Time{}, err
	}
	return time.Time{}, r.settle(ctx, set)
}

// send notes each file as it arrives, since the receiver may take it away at once.
func (r *route) send(ctx context.Context, set string, files []File, status *Status) error {
	to, err := connect(ctx, r.to)
	if err != nil {
		return err
	}
	defer to.close()
	for status.Sent < len(files) {
		file := files[status.Sent]
		if err := to.put(ctx, file, func() (io.ReadCloser, error) { return r.open(ctx, set, file) }); err != nil {
			return fmt.Errorf("%s: %w", file.Name, err)
		}
		status.Sent++
		// A file that arrived just as the service stops is still noted.
		noting, cancel := context.WithTimeout(context.WithoutCancel(ctx), 10*time.Second)
		err := r.save(noting, set, *status)
		cancel()
		if err != nil {
			return err
		}
	}
	to.tidy(files)
	return nil
}

func (r *route) open(ctx context.Context, set string, file File) (io.ReadCloser, error) {
	content, err := r.Open(ctx, r.spacecraft, set, file)
	return source{content}, markGone(err)
}

// source tells a file that is missing in the archive from one that is missing at the destination.
type source struct{ io.ReadCloser }

func (s source) Read(p []byte) (int, error) {
	n, err := s.ReadCloser.Read(p)
	return n, markGone(err)
}

func markGone(err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		return errSetGone
	}
	return err
}

func (r *route) announce(ctx context.Context, kind string, severity pb.Severity, set string, status Status, format string, args ...any) {
	details := map[string]string{
		"set": set, "destination": r.to.Name,
		"files": strconv.Itoa(status.Files), "sent": strconv.Itoa(status.Sent), "failures": strconv.Itoa(status.Failures),
	}
	if status.Error != "" {
		details["error"] = strings.ToValidUTF8(status.Error, "?")
	}
	r.Report(ctx, &pb.Event{
		Time: int64(tai.Now()), Spacecraft: r.spacecraft, Kind: kind, Severity: severity,
		Message: strings.ToValidUTF8(fmt.Sprintf(format, args...), "?"), Details: details,
	})
}
