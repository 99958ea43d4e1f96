package catalog

import (
	"context"
	"net/http"
	"slices"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

// ownVersions guards a decoder: the path's versions must be those of spacecraft that the caller sees.
func ownVersions[Req any](c *catalog, decode func(*http.Request) (Req, error)) func(*http.Request) (Req, error) {
	return func(r *http.Request) (none Req, _ error) {
		for _, version := range []string{r.PathValue("version"), r.PathValue("other")} {
			if version != "" && !c.visible(r.Context(), version) {
				return none, api.Errorf(http.StatusNotFound, "none of your spacecraft has a database version %.80q", version)
			}
		}
		return decode(r)
	}
}

func (c *catalog) visible(ctx context.Context, version string) bool {
	caller, registry := api.CallerOf(ctx), c.env.Registry
	has := func(spacecraft string) bool {
		return slices.Contains(registry.Versions(spacecraft), version) ||
			slices.ContainsFunc(registry.Pushes(spacecraft), func(p *pb.Push) bool { return p.GetVersion() == version })
	}
	found := func() bool { return slices.ContainsFunc(caller.Visible(registry.Spacecraft()), has) }
	// Another replica may have published it a moment ago.
	return caller.Sees(api.EverySpacecraft) || found() || registry.Sync(ctx) == nil && found()
}
