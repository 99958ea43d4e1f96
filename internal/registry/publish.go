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

// Activate makes a published version the one that a spacecraft's new packets carry.
func (r *Registry) Activate(ctx context.Context, spacecraft, version, author string) error {
	if _, err := r.find(ctx, version); err != nil {
		return err
	}
	err := r.send(ctx, spacecraft, &pb.CatalogEntry{Entry: &pb.CatalogEntry_Activation{Activation: &pb.Activation{
		Spacecraft: spacecraft, Version: version, Time: int64(tai.Now()), Author: author,
	}}})
	if err == nil {
		// Another process's activation may have followed at once, and hidden this one.
		r.update(func() { delete(r.expected, spacecraft) })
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
