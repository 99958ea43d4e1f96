package ingest

import (
	"context"
	"errors"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/metric"
)

// observe reads the metrics from the links' status when they are asked for, so
// that they cost nothing per packet.
func (s *ingest) observe() (metric.Registration, error) {
	meter := s.env.Meter
	var all []metric.Observable
	var errs []error
	keep := func(instrument metric.Int64Observable, err error) metric.Int64Observable {
		all, errs = append(all, instrument), append(errs, err)
		return instrument
	}
	counter := func(name, description string) metric.Int64Observable {
		return keep(meter.Int64ObservableCounter("perigee.ingest."+name, metric.WithDescription(description)))
	}
	gauge := func(name, description string) metric.Int64Observable {
		return keep(meter.Int64ObservableGauge("perigee.ingest."+name, metric.WithDescription(description)))
	}
	var (
		bytes     = counter("bytes", "Bytes received")
		frames    = counter("frames", "Good frames")
		corrected = counter("corrected_symbols", "Symbols that Reed-Solomon corrected")
		packets   = counter("packets", "Packets, without idle ones")
		files     = counter("files", "Files read")
		losses    = counter("losses", "Losses and faults, by kind")
		up        = gauge("link_up", "1 if the link is up")
		locked    = gauge("link_locked", "1 if good frames are arriving")
		spooled   = gauge("spool_bytes", "Bytes on disk that are waiting for Kafka")
		damaged   = counter("spool_damaged_bytes", "Bytes that could not be read back from the spool")
		dropped   = counter("events_dropped", "Events that are only in the log")
	)
	if err := errors.Join(errs...); err != nil {
		return nil, err
	}
	return meter.RegisterCallback(func(_ context.Context, o metric.Observer) error {
		list := s.status()
		for _, l := range list.Links {
			link := metric.WithAttributes(attribute.String("spacecraft", l.Spacecraft), attribute.String("link", l.Name))
			o.ObserveInt64(bytes, int64(l.Bytes), link)
			o.ObserveInt64(frames, int64(l.Frames), link)
			o.ObserveInt64(corrected, int64(l.CorrectedSymbols), link)
			o.ObserveInt64(packets, int64(l.Packets), link)
			o.ObserveInt64(files, int64(l.Files), link)
			o.ObserveInt64(up, oneIf(l.State == stateUp), link)
			o.ObserveInt64(locked, oneIf(l.Locked), link)
			for kind, n := range l.Losses {
				o.ObserveInt64(losses, int64(n), link, metric.WithAttributes(attribute.String("kind", kind)))
			}
		}
		for _, q := range list.Spools {
			queue := metric.WithAttributes(attribute.String("spacecraft", q.Spacecraft), attribute.String("queue", q.Queue))
			o.ObserveInt64(spooled, q.DiskBytes, queue)
			o.ObserveInt64(damaged, q.DamagedBytes, queue)
		}
		o.ObserveInt64(dropped, s.eventsDropped.Load())
		return nil
	}, all...)
}

func oneIf(condition bool) int64 {
	if condition {
		return 1
	}
	return 0
}
