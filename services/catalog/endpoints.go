package catalog

import (
	"context"
	"errors"
	"net/http"
	"slices"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/internal/registry"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

func (c *catalog) Routes(router *api.Router) {
	api.Handle(router, "GET /api/v1/spacecraft", api.Viewer, api.NoRequest, c.listSpacecraft)
	api.Handle(router, "GET /api/v1/databases/{version}/fields", api.Viewer, ownVersions(c, api.PathValue("version")), c.listFields)
	api.Handle(router, "GET /api/v1/databases/{version}", api.Viewer, ownVersions(c, decodeVersionRequest), c.getDatabase)
	api.Handle(router, "GET /api/v1/databases/{version}/files/{index}", api.Viewer, ownVersions(c, decodeVersionRequest), c.getFile)
	api.Handle(router, "GET /api/v1/databases/{version}/containers", api.Viewer, ownVersions(c, decodeVersionRequest), c.listContainers)
	api.Handle(router, "GET /api/v1/databases/{version}/definitions", api.Viewer, ownVersions(c, decodeVersionRequest), c.showDefinitions)
	api.Handle(router, "GET /api/v1/databases/{version}/diff/{other}", api.Viewer, ownVersions(c, decodeVersionRequest), c.diff)
	api.Handle(router, "GET /api/v1/spacecraft/{spacecraft}/databases", api.Viewer, api.PathValue("spacecraft"), c.listVersions)
	api.Handle(router, "POST /api/v1/spacecraft/{spacecraft}/databases", api.Admin, api.DecodePush, c.push)
	api.Handle(router, "POST /api/v1/spacecraft/{spacecraft}/databases/checks", api.Admin, api.DecodePush, c.check)
	api.Handle(router, "POST /api/v1/spacecraft/{spacecraft}/clocks", api.Admin, api.DecodeClock, c.pushClock)
	api.Handle(router, "POST /api/v1/spacecraft/{spacecraft}/activations", api.Admin, api.DecodeChange[api.ActivateRequest], c.activate)
	api.Handle(router, "POST /api/v1/spacecraft/{spacecraft}/rollbacks", api.Admin, api.DecodeChange[api.Authorship], c.rollBack)
}

// spacecraft returns a spacecraft of the mission, once the registry has all that is known of it.
func (c *catalog) spacecraft(ctx context.Context, name string) (*config.Spacecraft, error) {
	if err := c.Ready(); err != nil {
		return nil, api.Errorf(http.StatusServiceUnavailable, "%v", err)
	}
	at := slices.IndexFunc(c.mission.Spacecraft, func(s config.Spacecraft) bool { return s.Name == name })
	if at < 0 {
		return nil, api.Errorf(http.StatusNotFound, "the mission has no spacecraft %q", name)
	}
	return &c.mission.Spacecraft[at], c.env.Registry.Sync(ctx)
}

func (c *catalog) listVersions(ctx context.Context, spacecraft string) (api.VersionList, error) {
	if _, err := c.spacecraft(ctx, spacecraft); err != nil {
		return api.VersionList{}, err
	}
	return c.versionsOf(spacecraft), nil
}

func (c *catalog) versionsOf(spacecraft string) api.VersionList {
	history := c.env.Registry.Activations(spacecraft)
	list := api.VersionList{Spacecraft: spacecraft, Active: registry.Last(history).GetVersion(), Rollback: registry.RollbackTarget(history)}
	for _, p := range c.env.Registry.Pushes(spacecraft) {
		list.Versions = append(list.Versions, api.Version{
			Version: p.GetVersion(), Pushed: tai.Time(p.GetTime()), Files: p.GetFiles(),
			Authorship: api.Authorship{Author: p.GetAuthor(), Reason: p.GetReason()},
		})
	}
	for _, a := range history {
		list.Activations = append(list.Activations, api.Activation{
			Version: a.GetVersion(), Time: tai.Time(a.GetTime()), Cause: causeOf(a),
			Authorship: api.Authorship{Author: a.GetAuthor(), Reason: a.GetReason()},
		})
	}
	return list
}

func (c *catalog) listSpacecraft(ctx context.Context, _ struct{}) (api.SpacecraftList, error) {
	list := api.SpacecraftList{Spacecraft: []api.Spacecraft{}}
	if !c.published.Load() {
		return list, api.Errorf(http.StatusServiceUnavailable, "%v", c.Ready())
	}
	for _, name := range api.CallerOf(ctx).Visible(c.env.Registry.Spacecraft()) {
		last := registry.Last(c.env.Registry.Activations(name))
		list.Spacecraft = append(list.Spacecraft, api.Spacecraft{Name: name, Database: last.GetVersion(), Activated: tai.Time(last.GetTime())})
	}
	return list, nil
}

func (c *catalog) listFields(ctx context.Context, version string) (api.FieldList, error) {
	list := api.FieldList{Fields: []api.Field{}}
	dict, err := c.env.Registry.Dictionary(ctx, version)
	if errors.Is(err, registry.ErrUnusable) {
		return list, api.Errorf(http.StatusNotFound, "%v", err)
	} else if err != nil {
		return list, err
	}
	for id, f := range dict.Fields {
		list.Fields = append(list.Fields, api.Field{
			ID: id, Name: f.Name, RawType: f.Raw.String(), Type: f.Value.String(), Unit: f.Unit, Description: f.Description,
		})
	}
	return list, nil
}
