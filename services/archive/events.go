package archive

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"regexp"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/export"
	"github.com/perigee-ground/perigee/internal/store"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

type eventRequest struct {
	scope
	kinds  *regexp.Regexp // nil takes all
	least  int32
	format export.Format
}

func readEventRequest(r *http.Request) (request eventRequest, err error) {
	values := r.URL.Query()
	if request.format, err = readLineFormat(values.Get("format")); err != nil {
		return request, err
	}
	// "link" stands for link.up, link.down and the like.
	if request.kinds, err = compileNames(values["kind"], "^", `($|\.)`); err != nil {
		return request, err
	}
	if request.least, err = readLeast(values.Get("severity"), "SEVERITY_", pb.Severity_value, pb.Severity_name); err != nil {
		return request, fmt.Errorf("severity: %w", err)
	}
	request.scope, err = readScope(r, values.Get("from"), values.Get("to"))
	return request, err
}

func (a *archive) queryEvents(ctx context.Context, request eventRequest) (api.Stream, error) {
	view, err := a.view(ctx, store.Events, request.spacecraft)
	return buffered(request.format.ContentType(), func(out *bufio.Writer) error {
		write := lineWriter(out, request.format, eventHeadings, eventCells)
		return view.Events(ctx, request.from, request.to, func(e *pb.Event) error {
			if int32(e.GetSeverity()) < request.least || request.kinds != nil && !request.kinds.MatchString(e.GetKind()) {
				return nil
			}
			return write(&api.Event{
				Time: tai.Time(e.GetTime()), Spacecraft: e.GetSpacecraft(), Severity: enumWord(e.GetSeverity(), "SEVERITY_"),
				Source: e.GetSource(), Kind: e.GetKind(), Message: e.GetMessage(), Author: e.GetAuthor(), Details: e.GetDetails(),
			})
		})
	}), err
}

const eventHeadings = "time,spacecraft,severity,source,kind,message,author,details\n"

func eventCells(e *api.Event) []string {
	var details []byte
	if len(e.Details) > 0 {
		details, _ = json.Marshal(e.Details) // strings always can be
	}
	return []string{e.Time.String(), e.Spacecraft, e.Severity, e.Source, e.Kind, e.Message, e.Author, string(details)}
}
