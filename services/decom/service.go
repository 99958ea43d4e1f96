// Package decom decodes packets into parameters: one record on
// perigee.parameters for each on perigee.packets, and the same for playback.
package decom

import (
	"go.opentelemetry.io/otel/metric"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/service"
	"github.com/perigee-ground/perigee/internal/stage"
)

const name = "decom"

// Config is empty: all that decides a value is part of the database version.
type Config struct{}

type decom struct {
	*stage.Stage
	env             service.Env
	packets, values metric.Int64Counter
}

// New returns the service.
func New(_ Config, env service.Env) (service.Service, error) {
	d := &decom{
		env:     env,
		packets: env.Counter("perigee.decom.packets", "Packets decoded, by outcome"),
		values:  env.Counter("perigee.decom.values", "Values decoded"),
	}
	d.Stage = stage.New(stage.Config{Name: name, Topics: []bus.Topic{bus.Packets, bus.PlaybackPackets}, Open: d.openLane}, env)
	return d, nil
}

func (*decom) Routes(*api.Router) {}
