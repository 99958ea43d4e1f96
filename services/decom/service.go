// Package decom decodes packets into parameters: one record on
// perigee.parameters for each on perigee.packets, and the same for playback.
package decom

import (
	"go.opentelemetry.io/otel/metric"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/control"
	"github.com/perigee-ground/perigee/internal/service"
	"github.com/perigee-ground/perigee/internal/stage"
)

const name = "decom"

// Config is empty: all that decides a value is part of the database version.
type Config struct{}

type decom struct {
	*stage.Stage
	env                        service.Env
	controls                   *control.Sender
	packets, values, incidents metric.Int64Counter
}

// New returns the service.
func New(_ Config, env service.Env) (service.Service, error) {
	d := &decom{
		env:       env,
		controls:  control.NewSender(env),
		incidents: env.Counter("perigee.decom.incidents", "Failed algorithms and other incidents that did not stop a packet, by kind"),
		packets:   env.Counter("perigee.decom.packets", "Packets decoded, by outcome"),
		values:    env.Counter("perigee.decom.values", "Values decoded"),
	}
	d.Stage = stage.New(stage.Config{Name: name, Topics: []bus.Topic{bus.Packets, bus.PlaybackPackets}, Open: d.openLane}, env)
	return d, nil
}
