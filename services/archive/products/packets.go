package products

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/store"
	"github.com/perigee-ground/perigee/pkg/ccsds/packet"
	"github.com/perigee-ground/perigee/pkg/wise/science"
)

// laneSpan is the ordinals of a lane's packets in the set, and the database version of the last.
type laneSpan struct {
	first, last uint64
	database    string
}

func laneOf(id bus.ID) bus.ID { return bus.ID{Stream: id.Stream, Lane: id.Lane} }

// holds reports whether a packet is one of the set's.
func (j *job) holds(id bus.ID) bool {
	span := j.lanes[laneOf(id)]
	return span != nil && span.first <= id.Ordinal && id.Ordinal <= span.last
}

// packetKind is what the packets of one file share. id is -1 if there is none.
type packetKind struct {
	apid, id int
}

// packetFiles writes the products that come of packets.
type packetFiles struct {
	*job
	kinds     map[packetKind]*draft
	channels  map[int]*draft
	images    *science.Assembler
	imageList *draft
}

func (j *job) writePackets(ctx context.Context) error {
	view, err := j.View(ctx, store.Packets, j.set.Spacecraft)
	if err != nil {
		return err
	}
	w := &packetFiles{job: j, kinds: map[packetKind]*draft{}, channels: map[int]*draft{}}
	w.images = science.NewAssembler(w.addImage)
	if err := view.WithCopies().Packets(ctx, nil, j.set.From, j.set.To, w.add); err != nil {
		return err
	}
	return w.images.Finish()
}

func (w *packetFiles) add(p *store.Packet) error {
	if p.Link != w.set.Link {
		return nil
	}
	span := w.lanes[laneOf(p.ID)]
	if span == nil {
		span = &laneSpan{first: p.ID.Ordinal}
		w.lanes[laneOf(p.ID)] = span
	}
	*span = laneSpan{min(span.first, p.ID.Ordinal), max(span.last, p.ID.Ordinal), p.Database}
	w.set.Packets++
	if p.APID == packet.IdleAPID {
		return nil // the frame of an XTCE stream has values, but is no packet
	}
	apid := int(p.APID) & (1<<w.APIDBits - 1)
	isScience := slices.Contains(w.ScienceAPIDs, int(p.APID)) || slices.Contains(w.ScienceAPIDs, apid)
	if err := w.fileOfKind(apid, p.Data, isScience).put(p.Data); err != nil {
		return err
	}
	if isScience {
		return w.addScience(p.Data)
	}
	if file := w.fileOfChannel(p); file != nil {
		return file.put(p.Data)
	}
	return nil
}

func (w *packetFiles) fileOfKind(apid int, data []byte, isScience bool) *draft {
	kind := packetKind{apid, -1}
	if w.PacketIDOffset > 0 && w.PacketIDOffset < len(data) {
		kind.id = int(data[w.PacketIDOffset])
	}
	if w.kinds[kind] == nil {
		id, product := fmt.Sprintf("%0*X", (w.APIDBits+3)/4, apid), "TLM_Packet_ID"
		if kind.id >= 0 {
			id += fmt.Sprintf("%02X", kind.id)
		}
		if isScience {
			product = "Science_TLM_Packet_ID"
		}
		w.kinds[kind] = w.drafts.add(w.names.Packets(id), product, !isScience)
	}
	return w.kinds[kind]
}

// fileOfChannel returns nil if the packet belongs in no channel's file.
func (w *packetFiles) fileOfChannel(p *store.Packet) *draft {
	recorded := slices.Contains(w.RecordedChannels, p.VC)
	if !p.Framed || !recorded && !w.PacketChannels.Has(p.VC) {
		return nil
	}
	if w.channels[p.VC] == nil {
		product := "TLM_Packet_ID"
		if recorded {
			product = "Rec_HK_Data"
		}
		w.channels[p.VC] = w.drafts.add(w.names.ChannelPackets(p.VC), product, true)
	}
	return w.channels[p.VC]
}

func (w *packetFiles) addScience(data []byte) error {
	if p, err := science.Parse(data); err == nil {
		return w.images.Add(p)
	}
	w.notef("APID %d has packets that are not in the science format, and so are in no image", packet.APID(data))
	return nil
}

func (w *packetFiles) addImage(image *science.Image) error {
	line := image.ListLine()
	if w.imageList == nil {
		w.imageList, line = w.drafts.add(w.names.ImageList(), "Science_Image_List", false), science.ListHeader+line
	}
	_, err := image.WriteTo(w.drafts.add(w.names.Image(image.Name()), "Science_Image", false))
	return cmp.Or(err, w.imageList.put([]byte(line)))
}
