package catalog

import (
	"context"
	"errors"
	"net/http"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/registry"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

func (c *catalog) Routes(router *api.Router) {
	api.Handle(router, "GET /api/v1/spacecraft", api.NoRequest, c.listSpacecraft)
	api.Handle(router, "GET /api/v1/databases/{version}/fields", api.PathValue("version"), c.listFields)
}

func (c *catalog) listSpacecraft(context.Context, struct{}) (api.SpacecraftList, error) {
	list := api.SpacecraftList{Spacecraft: []api.Spacecraft{}}
	if !c.published.Load() {
		return list, api.Errorf(http.StatusServiceUnavailable, "%v", c.Ready())
	}
	for _, name := range c.env.Registry.Spacecraft() {
		history := c.env.Registry.Activations(name)
		last := history[len(history)-1]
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
