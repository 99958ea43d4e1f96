package commanding

import (
	"cmp"
	"context"
	"encoding/json"
	"net/http"
	"time"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

func transferRoutes(r *api.Router, submit func(context.Context, string, submission) (api.Submitted, error)) {
	api.Handle(r, "POST /api/v1/spacecraft/{spacecraft}/transfers", api.Commander, api.DecodeTransfer,
		func(ctx context.Context, change api.Change[api.TransferRequest]) (api.Submitted, error) {
			request, err := transferSubmission(change.Body)
			if err != nil {
				return api.Submitted{}, err
			}
			return submit(ctx, change.Spacecraft, request)
		})
}

func transferSubmission(r api.TransferRequest) (s submission, err error) {
	entry := &pb.QueueEntry{
		Transfer: &pb.FileTransfer{Source: cmp.Or(r.Source, r.Destination), Destination: r.Destination, Data: r.Data},
		Vc:       r.VC, NotBefore: int64(r.NotBefore),
	}
	if r.ExpiresIn != "" {
		span, err := time.ParseDuration(r.ExpiresIn)
		if entry.Expires = int64(max(tai.Now(), r.NotBefore)) + int64(span); err != nil || span <= 0 || entry.Expires < 0 {
			return s, api.Errorf(http.StatusBadRequest, "expires_in is a span such as 30m, not %.80q", r.ExpiresIn)
		}
	}
	s = submission{SendOptions: r.SendOptions, Entries: []*pb.QueueEntry{entry}}
	// The entry's expiry follows the clock, so a repeat is compared by what it asked for.
	r.SendOptions = api.SendOptions{}
	s.Content, err = json.Marshal(r)
	return s, err
}
