// Package registry follows perigee.catalog, so that every service knows each
// database version and which one is active, with no call to the catalog.
package registry

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"sync"

	"google.golang.org/protobuf/proto"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/pkg/record"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

// ErrUnusable is wrapped by the error for a version that was never published,
// or that cannot be read. Trying again does not help.
var ErrUnusable = errors.New("unusable database version")

// Registry is what the catalog topic says. Its methods are safe for concurrent use.
type Registry struct {
	bus *bus.Bus
	log *slog.Logger

	mu          sync.Mutex
	changed     chan struct{} // closed and replaced at each change
	loaded      bool
	next        int64 // the offset of the first record not yet applied
	versions    map[string]*published
	activations map[string][]*pb.Activation // by spacecraft, oldest first
	pushes      map[string][]*pb.Push       // by spacecraft, the first of each version, oldest first
	expected    map[string]Mission          // by spacecraft
}

// published is a version as the topic holds it.
type published struct {
	source, fields pieces
	database       func() (*Database, error)
	dictionary     func() (*record.Dictionary, error)
}

// New returns an empty registry, which Run fills.
func New(b *bus.Bus, log *slog.Logger) *Registry {
	return &Registry{
		bus: b, log: log, changed: make(chan struct{}),
		versions: map[string]*published{}, activations: map[string][]*pb.Activation{}, expected: map[string]Mission{},
		pushes: map[string][]*pb.Push{},
	}
}

// Run follows the topic until ctx ends.
func (r *Registry) Run(ctx context.Context) error {
	return r.bus.Follow(ctx, bus.Catalog, bus.First,
		func(_ int, records []bus.Record) error {
			r.update(func() {
				for i := range records {
					r.apply(&records[i])
				}
			})
			return nil
		},
		func() { r.update(func() { r.loaded = true }) })
}

func (r *Registry) update(change func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	change()
	maps.DeleteFunc(r.expected, func(spacecraft string, m Mission) bool {
		return r.loaded && m.settled(r.activations[spacecraft])
	})
	close(r.changed)
	r.changed = make(chan struct{})
}

func (r *Registry) apply(rec *bus.Record) {
	r.next = rec.Offset + 1
	var entry pb.CatalogEntry
	if err := entry.UnmarshalVT(rec.Value); err != nil || entry.Format != pb.Format {
		r.log.Warn("passing over a catalog record that cannot be read", "offset", rec.Offset, "format", entry.Format, "error", err)
		return
	}
	switch e := entry.Entry.(type) {
	case *pb.CatalogEntry_Activation:
		// A write that timed out can land again, after later ones.
		history := r.activations[e.Activation.GetSpacecraft()]
		if !slices.ContainsFunc(history, func(a *pb.Activation) bool { return proto.Equal(a, e.Activation) }) {
			r.activations[e.Activation.GetSpacecraft()] = append(history, e.Activation)
		}
	case *pb.CatalogEntry_Push:
		pushes := r.pushes[e.Push.GetSpacecraft()]
		if !slices.ContainsFunc(pushes, func(p *pb.Push) bool { return p.GetVersion() == e.Push.GetVersion() }) {
			r.pushes[e.Push.GetSpacecraft()] = append(pushes, e.Push)
		}
	case *pb.CatalogEntry_Source:
		r.versionNamed(e.Source.GetVersion()).source.add(e.Source.GetPiece(), e.Source.GetPieces(), e.Source.GetData())
	case *pb.CatalogEntry_Dictionary:
		// Encoded, a dictionary that nobody asks for takes a fraction of the memory.
		r.versionNamed(e.Dictionary.GetVersion()).fields.add(e.Dictionary.GetPiece(), e.Dictionary.GetPieces(), encode(e.Dictionary))
	}
}

func (r *Registry) versionNamed(name string) *published {
	v := r.versions[name]
	if v == nil {
		v = &published{}
		v.database, v.dictionary = sync.OnceValues(v.source.database), sync.OnceValues(v.fields.dictionary)
		r.versions[name] = v
	}
	return v
}

// waitFor returns once holds, which runs under the lock, is true.
func (r *Registry) waitFor(ctx context.Context, holds func() bool) error {
	for {
		r.mu.Lock()
		done, changed := holds(), r.changed
		r.mu.Unlock()
		if done {
			return nil
		}
		select {
		case <-changed:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// Sync returns once the registry has all that the topic holds now.
func (r *Registry) Sync(ctx context.Context) error {
	ends, err := r.bus.EndOffsets(ctx, bus.Catalog)
	if err != nil {
		return err
	}
	return r.waitFor(ctx, func() bool { return r.loaded && r.next >= ends[0] })
}

// Ready is nil once the topic has been read to its end.
func (r *Registry) Ready() error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if !r.loaded {
		return errors.New("the catalog topic has not been read yet")
	}
	return nil
}

// Spacecraft lists, by name, the spacecraft that have an active version.
func (r *Registry) Spacecraft() []string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Sorted(maps.Keys(r.activations))
}

// Activations returns a spacecraft's activations, oldest first. They must not be changed.
func (r *Registry) Activations(spacecraft string) []*pb.Activation {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Clip(r.activations[spacecraft])
}

// Active returns the version that a spacecraft's new packets carry.
func (r *Registry) Active(spacecraft string) (version string, ok bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.active(spacecraft)
}

func (r *Registry) active(spacecraft string) (version string, ok bool) {
	if _, waiting := r.expected[spacecraft]; waiting {
		return "", false
	}
	version = r.newest(spacecraft)
	return version, version != ""
}

// newest returns the version of the last activation, or "" if that is not known.
func (r *Registry) newest(spacecraft string) string {
	history := r.activations[spacecraft]
	if !r.loaded || len(history) == 0 {
		return ""
	}
	return history[len(history)-1].GetVersion()
}

// Expect says that this process is about to bring the catalog into line with a
// mission file. Until it is, the spacecraft has no active version here, so no
// packet gets the one being replaced, or a lane that is not known.
func (r *Registry) Expect(spacecraft string, mission Mission) {
	r.update(func() { r.expected[spacecraft] = mission })
}

// WaitActive is Active, but waits until there is a version.
func (r *Registry) WaitActive(ctx context.Context, spacecraft string) (version string, err error) {
	err = r.waitFor(ctx, func() (ok bool) {
		version, ok = r.active(spacecraft)
		return ok
	})
	return version, err
}

// Versions lists the versions that a spacecraft has used, the active one first.
func (r *Registry) Versions(spacecraft string) []string {
	var names []string
	for _, activation := range slices.Backward(r.Activations(spacecraft)) {
		if !slices.Contains(names, activation.GetVersion()) {
			names = append(names, activation.GetVersion())
		}
	}
	return names
}

// Dictionary returns a version's dictionary.
func (r *Registry) Dictionary(ctx context.Context, name string) (*record.Dictionary, error) {
	v, err := r.find(ctx, name)
	if err != nil {
		return nil, err
	}
	dict, err := v.dictionary()
	if err != nil {
		return nil, fmt.Errorf("%w %s: %w", ErrUnusable, name, err)
	}
	return dict, nil
}

// find reads on to the topic's end before it calls a version unknown, because
// a packet can overtake the version that it names.
func (r *Registry) find(ctx context.Context, name string) (*published, error) {
	if v := r.complete(name); v != nil {
		return v, nil
	}
	if err := r.Sync(ctx); err != nil {
		return nil, err
	}
	if v := r.complete(name); v != nil {
		return v, nil
	}
	return nil, fmt.Errorf("%w %q: it is not in the catalog", ErrUnusable, name)
}

func (r *Registry) complete(name string) *published {
	r.mu.Lock()
	defer r.mu.Unlock()
	if v := r.versions[name]; v != nil && v.source.complete && v.fields.complete {
		return v
	}
	return nil
}

// Knows reports whether a spacecraft has ever had an active version.
func (r *Registry) Knows(ctx context.Context, spacecraft string) (bool, error) {
	if len(r.Activations(spacecraft)) > 0 {
		return true, nil
	}
	err := r.Sync(ctx)
	return len(r.Activations(spacecraft)) > 0, err
}
