package products

import (
	"context"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/store"
	"github.com/perigee-ground/perigee/pkg/ccsds/frame"
	"github.com/perigee-ground/perigee/pkg/ccsds/link"
	"github.com/perigee-ground/perigee/pkg/wise/product"
)

const maxGaps = 10_000

// frameFiles writes the products that come of frames.
type frameFiles struct {
	*job
	far      *product.FAR
	ledger   product.Ledger
	channels map[int]*draft
	// coder is nil if the link's coding is unknown, or if it has no markers.
	coder *link.Transmitter
	cadus *draft
	unit  []byte
}

func (j *job) writeFrames(ctx context.Context) error {
	view, err := j.View(ctx, store.Frames, j.set.Spacecraft)
	if err != nil {
		return err
	}
	w := &frameFiles{job: j, far: product.NewFAR(j.Channels), channels: map[int]*draft{}}
	if settings := j.link.Frames; settings != nil && len(settings.ASM) > 0 {
		if w.coder, err = link.NewTransmitter(*settings, func(cadu []byte) { w.unit = cadu }); err != nil {
			return err
		}
	}
	if err := view.Frames(ctx, nil, j.set.From, j.set.To, w.add); err != nil || j.frames == 0 {
		return err
	}
	for _, channel := range w.ledger.Channels() {
		j.set.Channels = append(j.set.Channels, api.ChannelFigure(channel))
	}
	return w.far.Write(j.drafts.add(j.names.FAR(), "HRP_FAR", true), j.names)
}

func (w *frameFiles) add(f *store.Frame) error {
	if f.Link != w.set.Link {
		return nil
	}
	w.frames++
	if err := w.addCADU(f.Data); err != nil {
		return err
	}
	id, idle, known := identify(f.Data)
	if !known {
		w.notef("some frames have no header that can be read, and are in no channel's file")
	}
	if !known || idle {
		return nil
	}
	w.far.Add(id)
	if missing := w.ledger.Add(id); missing > 0 && len(w.set.Gaps) < maxGaps {
		w.set.Gaps = append(w.set.Gaps, api.FrameGap{VC: id.VC, First: (id.Count - missing) & (1<<id.CountBits - 1), Missing: missing})
	}
	if !w.FrameChannels.Has(id.VC) {
		return nil
	}
	if w.channels[id.VC] == nil {
		w.channels[id.VC] = w.drafts.add(w.names.Frames(id.VC), "TLM_Frame_VCID", false)
	}
	return w.channels[id.VC].put(f.Data)
}

func (w *frameFiles) addCADU(data []byte) error {
	if w.coder == nil {
		return nil
	}
	if err := w.coder.Resend(data); err != nil {
		w.notef("some frames are left out of the CADU file: %v", err)
		return nil
	}
	if w.cadus == nil {
		w.cadus = w.drafts.add(w.names.CADUs(), "TLM_Frame_VCID", false)
	}
	return w.cadus.put(w.unit)
}

// identify goes by the frame's own version number, as the link's settings may have changed since.
func identify(data []byte) (id frame.ID, idle, known bool) {
	for _, kind := range [...]frame.Type{frame.AOS, frame.TM, frame.USLP} {
		if id, ok := kind.Identify(data); ok {
			return id, kind.IsIdleVC(id.VC), true
		}
	}
	return id, false, false
}
