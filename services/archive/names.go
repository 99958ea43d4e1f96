package archive

import (
	"context"
	"errors"
	"maps"
	"net/http"
	"slices"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/registry"
	"github.com/perigee-ground/perigee/internal/store"
	"github.com/perigee-ground/perigee/pkg/record"
)

type version struct {
	name string
	dict *record.Dictionary
}

// versions lists a spacecraft's database versions: those in the catalog, the
// active one first, then those that only the archive remembers.
func (a *archive) versions(ctx context.Context, view *store.View, spacecraft string) ([]version, error) {
	stored, err := view.Dictionaries(ctx)
	if err != nil {
		return nil, err
	}
	var versions []version
	for _, name := range a.Registry.Versions(spacecraft) {
		dict := stored[name]
		if delete(stored, name); dict == nil {
			if dict, err = a.Registry.Dictionary(ctx, name); errors.Is(err, registry.ErrUnusable) {
				continue
			} else if err != nil {
				return nil, err
			}
		}
		versions = append(versions, version{name, dict})
	}
	for _, name := range slices.Sorted(maps.Keys(stored)) {
		versions = append(versions, version{name, stored[name]})
	}
	return versions, nil
}

// resolve returns what the names select in each version. Each name must be
// known to some version, and ambiguous in none.
func resolve(ctx context.Context, versions []version, names []string) (map[string][]record.Selection, error) {
	selections := map[string][]record.Selection{}
	for _, name := range names {
		unknown, known := record.ErrUnknownParameter, false
		for _, v := range versions {
			found, err := v.dict.Select(name)
			switch {
			case err == nil:
				selections[v.name], known = append(selections[v.name], found...), true
			case errors.Is(err, record.ErrUnknownParameter):
				if len(err.Error()) > len(unknown.Error()) { // it has a suggestion
					unknown = err
				}
			default:
				return nil, api.Errorf(http.StatusBadRequest, "%v", err)
			}
		}
		if !known {
			return nil, api.Errorf(http.StatusNotFound, "%v", unknown)
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	return selections, nil
}
