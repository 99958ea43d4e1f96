package service

import (
	"context"
	"errors"
	"time"

	"github.com/perigee-ground/perigee/pkg/record/pb"
)

const announceTimeout = 2 * time.Second

// Announce puts a change that has been made into the event log or, if Kafka is away, into the process's log.
func (e Env) Announce(ctx context.Context, events ...*pb.Event) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), announceTimeout)
	defer cancel()
	out := e.Bus.NewProducer()
	defer out.Close()
	var err error
	for _, event := range events {
		err = errors.Join(err, out.Event(ctx, event))
	}
	if err = errors.Join(err, out.Flush(ctx)); err == nil {
		return
	}
	for _, event := range events {
		e.Log.Error("Kafka has not confirmed an event", "spacecraft", event.Spacecraft, "author", event.Author, "event", event.Message, "error", err)
	}
}
