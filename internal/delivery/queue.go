// Package delivery sends the files of each pass to folders, buckets and SFTP
// servers. What is owed to each is kept in an object store, so that a restart
// goes on where the last process stopped.
package delivery

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log/slog"
	"slices"
	"strings"
	"sync"

	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/internal/objects"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

// File is one file of a set.
type File struct {
	Name string `json:"name"`
	Size int64  `json:"size"`
}

// Options are what a Queue works with. All are required.
type Options struct {
	// Store keeps the queue, in its folder "deliveries".
	Store   objects.Store
	Mission *config.Mission
	// Open reads a file of a set. If that fails with fs.ErrNotExist, the delivery is given up.
	Open func(ctx context.Context, spacecraft, set string, file File) (io.ReadCloser, error)
	// Report publishes an event, which has all but its format and source. Calls may overlap.
	Report func(context.Context, *pb.Event)
	Log    *slog.Logger
}

// Queue delivers sets of files. It is safe for concurrent use.
type Queue struct {
	options Options
	routes  []*route
}

// New returns a Queue, which delivers while Run runs.
func New(options Options) *Queue {
	q := &Queue{options: options}
	for _, craft := range options.Mission.Spacecraft {
		for _, to := range craft.Delivery {
			q.routes = append(q.routes, &route{Options: options, spacecraft: craft.Name, to: to, wake: make(chan struct{}, 1)})
		}
	}
	return q
}

// Add durably owes a set's files to each of the spacecraft's destinations, in
// the order given: the summary should be first. Adding a set again changes
// nothing, so a caller that may have been killed can repeat it.
func (q *Queue) Add(ctx context.Context, spacecraft, set string, files []File) error {
	names := []string{set}
	for _, file := range files {
		names = append(names, file.Name)
	}
	if i := slices.IndexFunc(names, func(name string) bool {
		return name == "" || name[0] == '.' || strings.ContainsAny(name, "/\\\x00")
	}); i >= 0 {
		return fmt.Errorf("%.80q cannot be delivered: it is not a plain file name", names[i])
	}
	for _, r := range q.routesOf(spacecraft) {
		if err := r.add(ctx, set, files); err != nil {
			return fmt.Errorf("queueing %s for %s: %w", set, r.to.Name, err)
		}
		select {
		case r.wake <- struct{}{}:
		default:
		}
	}
	return nil
}

// Status tells how far a set has come at each destination to which it is owed.
func (q *Queue) Status(ctx context.Context, spacecraft, set string) ([]Status, error) {
	all := []Status{}
	for _, r := range q.routesOf(spacecraft) {
		status, err := r.status(ctx, set)
		if errors.Is(err, fs.ErrNotExist) {
			continue
		} else if err != nil {
			return nil, err
		}
		all = append(all, status)
	}
	return all, nil
}

// Run delivers until ctx ends. A destination that fails holds up no other.
func (q *Queue) Run(ctx context.Context) {
	var routes sync.WaitGroup
	for _, r := range q.routes {
		routes.Go(func() { r.run(ctx) })
	}
	routes.Wait()
}

func (q *Queue) routesOf(spacecraft string) []*route {
	return slices.DeleteFunc(slices.Clone(q.routes), func(r *route) bool { return r.spacecraft != spacecraft })
}
