package decom

import (
	"context"
	"errors"
	"fmt"
	"net/http"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/pkg/decode"
	"github.com/perigee-ground/perigee/pkg/record"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

func (d *decom) Routes(router *api.Router) {
	api.Handle(router, "POST /api/v1/spacecraft/{spacecraft}/settings", api.Operator, api.DecodeChange[api.Setting], d.set)
}

// set checks a setting against the active database, and puts it in the spacecraft's log.
func (d *decom) set(ctx context.Context, change api.Change[api.Setting]) (api.Setting, error) {
	body := change.Body
	version, ok := d.env.Registry.Active(change.Spacecraft)
	if !ok {
		return body, api.Errorf(http.StatusNotFound, "there is no spacecraft %q with an active database", change.Spacecraft)
	}
	db, err := d.env.Registry.Database(ctx, version)
	if err != nil {
		return body, err
	}
	setting, err := db.Plan.CheckSetting(decode.Setting{Parameter: body.Parameter, Value: body.Value})
	if errors.Is(err, record.ErrUnknownParameter) {
		return body, api.Errorf(http.StatusNotFound, "%v", err)
	} else if err != nil {
		return body, api.Errorf(http.StatusBadRequest, "%v", err)
	}
	body.Parameter, body.Value = setting.Parameter, setting.Value
	return body, d.controls.Send(ctx, change.Spacecraft, &pb.Control{
		Author: body.Author, Reason: body.Reason,
		Action: &pb.Control_SetParameter{SetParameter: &pb.SetParameter{Parameter: body.Parameter, Value: body.Value}},
	}, &pb.Event{
		Source: name, Kind: "parameter.set", Message: fmt.Sprintf("%s set %s to %s", body.Author, body.Parameter, body.Value),
		Details: map[string]string{"parameter": body.Parameter, "value": body.Value},
	})
}
