package archive

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strconv"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/store"
)

// vcBits is the width of the widest virtual channel id, that of AOS and USLP.
const vcBits = 6

func readVC(text string) (uint32, error) {
	vc, err := strconv.ParseUint(text, 10, vcBits)
	if err != nil {
		return 0, fmt.Errorf("a virtual channel is a number from 0 to %d, not %.80q", 1<<vcBits-1, text)
	}
	return uint32(vc), nil
}

func addFrame(batch store.Batch, spacecraft, channel string, r *bus.Record) (result outcome, err error) {
	vc, err := readVC(channel)
	if err != nil {
		return result, badRecord(err)
	}
	if len(r.Value) == 0 {
		return result, badRecord(errors.New("the frame is empty"))
	}
	result.items = 1
	result.fresh, result.skipped = batch.AddFrame(spacecraft, &r.Header, vc, r.Value)
	return result, nil
}

type frameRequest struct {
	scope
	vcs   []uint32
	links []string
}

func readFrameRequest(r *http.Request) (request frameRequest, err error) {
	values := r.URL.Query()
	for _, text := range values["vc"] {
		vc, err := readVC(text)
		if err != nil {
			return request, err
		}
		request.vcs = append(request.vcs, vc)
	}
	request.links = values["link"]
	request.scope, err = readScope(r, values.Get("from"), values.Get("to"))
	return request, err
}

func (a *archive) queryFrames(ctx context.Context, request frameRequest) (api.Stream, error) {
	view, err := a.view(ctx, store.Frames, request.spacecraft)
	return buffered("application/octet-stream", func(out *bufio.Writer) error {
		return view.Frames(ctx, request.vcs, request.from, request.to, func(f *store.Frame) error {
			if len(request.links) > 0 && !slices.Contains(request.links, f.Link) {
				return nil
			}
			_, err := out.Write(f.Data)
			return err
		})
	}), err
}
