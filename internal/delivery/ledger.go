package delivery

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"time"
)

// The states of a delivery.
const (
	Waiting   = "waiting"
	Delivered = "delivered"
	// Abandoned means that the set was deleted before it could be delivered.
	Abandoned = "abandoned"
)

const ledgerVersion = 1

// Status is how far a set has come at one destination.
type Status struct {
	Destination string `json:"destination"`
	State       string `json:"state"`
	Files       int    `json:"files"`
	Sent        int    `json:"sent"`
	Failures    int    `json:"failures"`
	// Error is the cause of the latest failure, until the set is delivered.
	Error   string    `json:"error,omitempty"`
	NextTry time.Time `json:"next_try,omitzero"`
}

// entry is an object of the ledger: a list of files, or a status.
type entry struct {
	Version int    `json:"version"`
	Files   []File `json:"files,omitempty"`
	Status  Status `json:"status,omitzero"`
}

// Objects cannot change, so each step of a delivery is a new one in progress/SET.
func (r *route) object(parts ...string) string {
	return path.Join(append([]string{"deliveries", r.spacecraft, r.to.Name}, parts...)...)
}

func (r *route) owed(set string) string  { return r.object("owed", set+".json") }
func (r *route) ended(set string) string { return r.object("ended", set+".json") }

// write takes a name that is in use for the same step, written by another replica or before a kill.
func (r *route) write(ctx context.Context, name string, e entry) error {
	e.Version = ledgerVersion
	data, err := json.Marshal(e)
	if err == nil {
		err = r.Store.Create(ctx, name, data)
	}
	if errors.Is(err, fs.ErrExist) {
		return nil
	}
	return err
}

func (r *route) read(ctx context.Context, name string) (e entry, err error) {
	data, err := r.Store.Read(ctx, name)
	if err != nil {
		return e, err
	}
	return parseEntry(name, data)
}

func parseEntry(name string, data []byte) (e entry, err error) {
	if err := json.Unmarshal(data, &e); err != nil {
		return e, fmt.Errorf("%s: %w", name, err)
	}
	if e.Version != ledgerVersion {
		return e, fmt.Errorf("%s has version %d, and this program reads %d", name, e.Version, ledgerVersion)
	}
	if e.Status.Sent < 0 || e.Status.Failures < 0 {
		return e, fmt.Errorf("%s has a negative count", name)
	}
	return e, nil
}

func (r *route) add(ctx context.Context, set string, files []File) error {
	if _, err := r.read(ctx, r.ended(set)); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return r.write(ctx, r.owed(set), entry{Files: files})
}

// status returns fs.ErrNotExist for a set that was never added.
func (r *route) status(ctx context.Context, set string) (Status, error) {
	// The end is written before the rest is deleted, so it is read after it.
	_, status, owedErr := r.load(ctx, set)
	end, err := r.read(ctx, r.ended(set))
	if errors.Is(err, fs.ErrNotExist) {
		return status, owedErr
	}
	return end.Status, err
}

// load reads what is owed, and its latest step.
func (r *route) load(ctx context.Context, set string) ([]File, Status, error) {
	owed, err := r.read(ctx, r.owed(set))
	if err != nil {
		return nil, Status{}, err
	}
	for {
		steps, err := r.steps(ctx, set)
		if err != nil || len(steps) == 0 {
			return owed.Files, Status{Destination: r.to.Name, State: Waiting, Files: len(owed.Files)}, err
		}
		// A step that has gone since the listing has a successor.
		if step, err := r.read(ctx, steps[len(steps)-1]); !errors.Is(err, fs.ErrNotExist) || ctx.Err() != nil {
			return owed.Files, step.Status, err
		}
	}
}

func (r *route) steps(ctx context.Context, set string) ([]string, error) {
	return r.listEntries(ctx, r.object("progress", set))
}

// listEntries leaves out what a killed write left behind.
func (r *route) listEntries(ctx context.Context, folder string) (entries []string, err error) {
	names, err := r.Store.List(ctx, folder)
	for _, name := range names {
		if path.Ext(name) == ".json" {
			entries = append(entries, name)
		}
	}
	return entries, err
}

// save writes a step, and deletes those before it.
func (r *route) save(ctx context.Context, set string, status Status) error {
	name := r.object("progress", set, fmt.Sprintf("%09d-%09d.json", status.Sent, status.Failures))
	if err := r.write(ctx, name, entry{Status: status}); err != nil {
		return err
	}
	return r.deleteSteps(ctx, set, func(step string) bool { return step < name })
}

func (r *route) deleteSteps(ctx context.Context, set string, outdated func(string) bool) error {
	steps, err := r.steps(ctx, set)
	for _, step := range steps {
		if outdated(step) {
			err = errors.Join(err, r.Store.Delete(ctx, step))
		}
	}
	return err
}

// settle deletes all but the end of a delivery.
func (r *route) settle(ctx context.Context, set string) error {
	if err := r.deleteSteps(ctx, set, func(string) bool { return true }); err != nil {
		return err
	}
	return r.Store.Delete(ctx, r.owed(set))
}
