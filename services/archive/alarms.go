package archive

import (
	"bufio"
	"context"
	"fmt"
	"net/http"
	"regexp"
	"strconv"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/export"
	"github.com/perigee-ground/perigee/internal/store"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

type alarmRequest struct {
	scope
	parameters *regexp.Regexp // nil takes all
	least      int32
	format     export.Format
}

func readAlarmRequest(r *http.Request) (request alarmRequest, err error) {
	values := r.URL.Query()
	if request.format, err = readLineFormat(values.Get("format")); err != nil {
		return request, err
	}
	// The name of an aggregate or an array stands for all its parts.
	if request.parameters, err = compileNames(values["parameter"], "(^|/)", `($|[.\[])`); err != nil {
		return request, err
	}
	if request.least, err = readLeast(values.Get("level"), "LEVEL_", pb.Level_value, pb.Level_name); err != nil {
		return request, fmt.Errorf("level: %w", err)
	}
	request.scope, err = readScope(r, values.Get("from"), values.Get("to"))
	return request, err
}

func (r *alarmRequest) takes(change *pb.AlarmChange) bool {
	// The change that ends an alarm belongs with the one that raised it.
	worst := max(change.GetLevel(), change.GetPrevious())
	return int32(worst) >= r.least && (r.parameters == nil || r.parameters.MatchString(change.GetParameter()))
}

func (a *archive) queryAlarms(ctx context.Context, request alarmRequest) (api.Stream, error) {
	view, err := a.view(ctx, store.Alarms, request.spacecraft)
	return buffered(request.format.ContentType(), func(out *bufio.Writer) error {
		write := lineWriter(out, request.format, alarmHeadings, alarmCells)
		return view.Alarms(ctx, request.from, request.to, func(l *store.Logged, change *pb.AlarmChange) error {
			if !request.takes(change) {
				return nil
			}
			return write(describeAlarmChange(l, change))
		})
	}), err
}

func describeAlarmChange(l *store.Logged, c *pb.AlarmChange) *api.AlarmChange {
	out := &api.AlarmChange{
		Time: l.Time, Parameter: c.GetParameter(), Level: enumWord(c.GetLevel(), "LEVEL_"), Previous: enumWord(c.GetPrevious(), "LEVEL_"),
		Raw: c.GetRaw(), Value: c.GetValue(), Unit: c.GetUnit(), SampleTime: tai.Time(c.GetTime()), Received: l.Received, PacketID: c.GetPacket(),
		Author: c.GetAuthor(), Reason: c.GetReason(), Shelved: c.GetShelved(),
	}
	if c.GetAction() != pb.AlarmAction_ALARM_ACTION_NONE {
		out.Action = enumWord(c.GetAction(), "ALARM_ACTION_")
	}
	return out
}

const alarmHeadings = "time,parameter,level,previous,raw,value,unit,action,author,reason,shelved,sample_time,received,packet_id\n"

func alarmCells(c *api.AlarmChange) []string {
	return []string{
		c.Time.String(), c.Parameter, c.Level, c.Previous, c.Raw, c.Value, c.Unit, c.Action, c.Author, c.Reason,
		strconv.FormatBool(c.Shelved), c.SampleTime.String(), c.Received.String(), c.PacketID,
	}
}
