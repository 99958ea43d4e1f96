package archive

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"strconv"
	"strings"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/store"
	"github.com/perigee-ground/perigee/pkg/ccsds/packet"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

// maxIndexPage bounds the packets that one request holds in memory.
const maxIndexPage = 1000

type indexRequest struct {
	scope
	apids  []uint32
	before *store.Mark
	limit  int
}

func readIndexRequest(r *http.Request) (request indexRequest, err error) {
	limit := cmp.Or(r.URL.Query().Get("limit"), "100")
	if request.limit, err = strconv.Atoi(limit); err != nil || request.limit < 1 || request.limit > maxIndexPage {
		return request, fmt.Errorf("limit is a number from 1 to %d, not %.80q", maxIndexPage, limit)
	}
	if cursor := r.URL.Query().Get("cursor"); cursor != "" {
		timeText, idText, _ := strings.Cut(cursor, ".")
		received, badTime := strconv.ParseInt(timeText, 10, 64)
		id, badID := bus.ParseID(idText)
		if badTime != nil || badID != nil {
			return request, fmt.Errorf(`%.80q is not a cursor; give the "next" of the page before`, cursor)
		}
		request.before = &store.Mark{Received: tai.Time(received), ID: id}
	}
	if request.apids, err = readAPIDs(r.URL.Query()); err != nil {
		return request, err
	}
	request.scope, err = readScope(r, r.URL.Query().Get("from"), r.URL.Query().Get("to"))
	return request, err
}

func (a *archive) listPackets(ctx context.Context, request indexRequest) (api.PacketIndex, error) {
	index := api.PacketIndex{Packets: []api.PacketSummary{}}
	view, err := a.view(ctx, store.Packets, request.spacecraft)
	if err != nil {
		return index, err
	}
	packets, err := view.NewestPackets(ctx, request.apids, request.from, request.to, request.before, request.limit+1)
	if len(packets) > request.limit {
		packets = packets[:request.limit]
		last := packets[request.limit-1]
		index.Next = fmt.Sprintf("%d.%s", int64(last.Received), last.ID)
	}
	for _, p := range packets {
		index.Packets = append(index.Packets, summarize(p))
	}
	return index, err
}

func summarize(p store.Packet) api.PacketSummary {
	summary := api.PacketSummary{ID: p.ID.String(), Received: p.Received, Size: len(p.Data), Link: p.Link, Database: p.Database}
	if h, err := packet.ParseHeader(p.Data); err == nil && p.APID != packet.IdleAPID {
		summary.APID, summary.Count = new(int(h.APID)), new(int(h.Count))
	}
	if p.Framed {
		summary.VC = new(p.VC)
	}
	return summary
}
