package archive

import (
	"bufio"
	"context"
	"encoding/hex"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/export"
	"github.com/perigee-ground/perigee/internal/store"
	"github.com/perigee-ground/perigee/pkg/ccsds/packet"
)

type packetRequest struct {
	scope
	apids  []uint32
	format export.Format // empty for raw packets
	copies bool
	page   *page
}

func readAPIDs(values url.Values) (apids []uint32, err error) {
	for _, text := range values["apid"] {
		apid, err := strconv.ParseUint(text, 10, 32)
		if err != nil || apid > packet.IdleAPID {
			return nil, fmt.Errorf("an APID is a number from 0 to %d, not %q", packet.IdleAPID, text)
		}
		apids = append(apids, uint32(apid))
	}
	return apids, nil
}

func readPacketRequest(r *http.Request) (request packetRequest, err error) {
	values := r.URL.Query()
	if request.apids, err = readAPIDs(values); err != nil {
		return request, err
	}
	if format := values.Get("format"); format != "" && format != "raw" && request.format.Set(format) != nil {
		return request, fmt.Errorf("the format of packets is raw, csv, jsonl or parquet, not %.40q", format)
	}
	if copies := values.Get("copies"); copies != "" {
		if request.copies, err = strconv.ParseBool(copies); err != nil {
			return request, fmt.Errorf("copies is true or false, not %.40q", copies)
		}
	}
	limit, err := readPositive(values, "limit", 0)
	if err != nil {
		return request, err
	}
	if request.page, err = newPage(limit, values.Get("cursor")); err != nil {
		return request, err
	}
	request.scope, err = readScope(r, values.Get("from"), values.Get("to"))
	return request, err
}

func (a *archive) queryPackets(ctx context.Context, request packetRequest) (api.Stream, error) {
	view, err := a.view(ctx, store.Packets, request.spacecraft)
	if err != nil {
		return api.Stream{}, err
	}
	if request.copies {
		view.WithCopies()
	}
	each := func(write func(*store.Packet) error) error {
		return view.PacketsFrom(ctx, request.page.start, request.apids, request.from, request.to, func(p *store.Packet) error {
			if err := request.page.admit(p); err != nil {
				return err
			}
			return write(p)
		})
	}
	if request.format == "" {
		return request.page.answer("application/octet-stream", func(w io.Writer) error {
			out := bufio.NewWriterSize(w, 64<<10)
			return finish(each(func(p *store.Packet) error {
				_, err := out.Write(p.Data)
				return err
			}), out.Flush)
		})
	}
	values, err := a.store.View(ctx, store.Values, request.spacecraft)
	if err != nil {
		return api.Stream{}, err
	}
	return request.page.answer(request.format.ContentType(), func(w io.Writer) error {
		rows, times := newPacketWriter(w, request.format), values.PacketTimes()
		return finish(each(func(p *store.Packet) error {
			described, err := describePacket(ctx, p, times)
			if err != nil {
				return err
			}
			return rows.write(&described)
		}), rows.close)
	})
}

func describePacket(ctx context.Context, p *store.Packet, times *store.PacketTimes) (described api.ArchivedPacket, err error) {
	described = api.ArchivedPacket{ID: p.ID.String(), Received: p.Received, Length: len(p.Data), Data: hex.EncodeToString(p.Data)}
	if h, err := packet.ParseHeader(p.Data); err == nil && p.APID != packet.IdleAPID {
		described.Header = &api.PacketHeader{
			APID: int(h.APID), Command: h.Command, SecondaryHeader: h.SecondaryHeader, SequenceFlags: int(h.Flags), SequenceCount: int(h.Count),
		}
	}
	described.Time, _, err = times.Of(ctx, p)
	return described, err
}

type packetLookup struct {
	scope
	id bus.ID
}

func readPacketLookup(r *http.Request) (request packetLookup, err error) {
	if request.id, err = bus.ParseID(r.PathValue("id")); err != nil {
		return request, err
	}
	request.scope, err = readScope(r, r.URL.Query().Get("from"), r.URL.Query().Get("to"))
	return request, err
}

func (a *archive) lookUpPacket(ctx context.Context, request packetLookup) (described api.ArchivedPacket, err error) {
	view, err := a.view(ctx, store.Packets, request.spacecraft)
	if err != nil {
		return described, err
	}
	values, err := a.store.View(ctx, store.Values, request.spacecraft)
	if err != nil {
		return described, err
	}
	err = view.WithCopies().PacketByID(ctx, request.id, request.from, request.to, func(p *store.Packet) (err error) {
		described, err = describePacket(ctx, p, values.PacketTimes())
		return err
	})
	if err == nil && described.ID == "" {
		err = api.Errorf(http.StatusNotFound, "%s has no packet %s", request.spacecraft, request.id)
	}
	return described, err
}
