package archive

import (
	"context"
	"fmt"
	"net/http"
	"strconv"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/store"
)

// streamRequest asks about a stream on the live route, on that of playback, or on whichever has got further.
type streamRequest struct {
	stream         uint64
	live, playback bool
}

func readStream(r *http.Request) (request streamRequest, err error) {
	if request.stream, err = strconv.ParseUint(r.PathValue("stream"), 16, 64); err != nil {
		return request, fmt.Errorf("a stream's id is 16 hex digits, not %q", r.PathValue("stream"))
	}
	live := r.URL.Query().Get("live")
	if request.live, request.playback = live == "true", live == "false"; live != "" && !request.live && !request.playback {
		return request, fmt.Errorf("live is true or false, not %q", live)
	}
	return request, nil
}

func (a *archive) progress(ctx context.Context, request streamRequest) (progress api.StreamProgress, err error) {
	for kind, count := range map[store.Kind]*uint64{store.Packets: &progress.Packets, store.Values: &progress.Decoded} {
		live, playback, err := a.store.ProgressByRoute(ctx, kind, request.stream)
		switch {
		case err != nil:
			return progress, err
		case request.live:
			*count = live
		case request.playback:
			*count = playback
		default:
			*count = max(live, playback)
		}
	}
	return progress, nil
}
