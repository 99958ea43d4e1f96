package registry

import (
	"context"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

// Publish puts a version on the catalog topic, unless it is there.
func (r *Registry) Publish(ctx context.Context, v *Version) error {
	if err := r.Sync(ctx); err != nil || r.complete(v.Name) != nil {
		return err
	}
	all, err := entries(v)
	if err != nil {
		return err
	}
	return r.send(ctx, v.Name, all...)
}

// Push publishes a version, and offers it to the spacecraft that push names. It fills in the rest of push.
func (r *Registry) Push(ctx context.Context, v *Version, push *pb.Push) error {
	if err := r.Publish(ctx, v); err != nil {
		return err
	}
	push.Version, push.Time = v.Name, int64(tai.Now())
	for _, file := range v.Source.GetFiles() {
		push.Files = append(push.Files, file.GetName())
	}
	return r.send(ctx, push.GetSpacecraft(), &pb.CatalogEntry{Entry: &pb.CatalogEntry_Push{Push: push}})
}

// Activate makes a published version the one that a spacecraft's new packets carry. It sets the activation's time.
func (r *Registry) Activate(ctx context.Context, activation *pb.Activation) error {
	if _, err := r.find(ctx, activation.GetVersion()); err != nil {
		return err
	}
	activation.Time = int64(tai.Now())
	err := r.send(ctx, activation.GetSpacecraft(), &pb.CatalogEntry{Entry: &pb.CatalogEntry_Activation{Activation: activation}})
	if err == nil {
		// Another process's activation may have followed at once, and hidden this one.
		r.update(func() { delete(r.expected, activation.GetSpacecraft()) })
	}
	return err
}

// send returns once this registry has read the entries back.
func (r *Registry) send(ctx context.Context, key string, entries ...*pb.CatalogEntry) error {
	producer := r.bus.NewProducer()
	defer producer.Close()
	for _, entry := range entries {
		entry.Format = pb.Format
		if err := producer.Send(ctx, bus.Catalog, "", &bus.Record{Key: []byte(key), Value: encode(entry)}); err != nil {
			return err
		}
	}
	if err := producer.Flush(ctx); err != nil {
		return err
	}
	return r.Sync(ctx)
}
