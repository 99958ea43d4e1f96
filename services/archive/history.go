package archive

import (
	"bufio"
	"context"
	"encoding/hex"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"

	"google.golang.org/protobuf/proto"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/export"
	"github.com/perigee-ground/perigee/internal/store"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

type historyRequest struct {
	scope
	filter *stepFilter
	format export.Format
}

func readHistoryRequest(r *http.Request) (request historyRequest, err error) {
	values := r.URL.Query()
	if request.format, err = readLineFormat(values.Get("format")); err != nil {
		return request, err
	}
	if request.filter, err = newStepFilter(values["name"], values["id"]); err != nil {
		return request, err
	}
	request.scope, err = readScope(r, values.Get("from"), values.Get("to"))
	return request, err
}

func (a *archive) queryHistory(ctx context.Context, request historyRequest) (api.Stream, error) {
	view, err := a.view(ctx, store.Commands, request.spacecraft)
	if err != nil {
		return api.Stream{}, err
	}
	owners, err := readTakeovers(ctx, view)
	return api.Stream{ContentType: request.format.ContentType(), Write: func(w io.Writer) error {
		out := bufio.NewWriter(w)
		write := lineWriter(out, request.format, historyHeadings, stepCells)
		from := request.from
		if request.filter.ids != nil {
			from = tai.Min // only the step that queued an entry names its batch
		}
		err := eachStep(ctx, view, nil, from, request.to, func(l *store.Logged, step *pb.CommandStep) error {
			if !request.filter.takes(step) || l.Time < request.from {
				return nil
			}
			return write(describeStep(step, owners.void(l, step)))
		})
		if err != nil {
			return err
		}
		return out.Flush()
	}}, err
}

func eachStep(ctx context.Context, view *store.View, kinds []uint32, from, to tai.Time, yield func(*store.Logged, *pb.CommandStep) error) error {
	return view.Logged(ctx, kinds, from, to, func(l *store.Logged) error {
		step := &pb.CommandStep{}
		if err := proto.Unmarshal(l.Data, step); err != nil {
			return fmt.Errorf("the command step of %s: %w", l.Time, err)
		}
		return yield(l, step)
	})
}

func describeStep(step *pb.CommandStep, void bool) *api.HistoryStep {
	out := &api.HistoryStep{
		CommandStep: api.CommandStep{
			Time: tai.Time(step.GetTime()), Kind: strings.ToLower(strings.TrimPrefix(step.GetKind().String(), "STEP_KIND_")),
			Authorship: api.Authorship{Author: step.GetAuthor(), Reason: step.GetReason()},
			Stage:      step.GetStage(), Result: step.GetResult(), Message: step.GetMessage(),
		},
		ID: step.GetId(), Name: step.GetName(), Batch: step.GetEntry().GetBatch(), Source: step.GetEntry().GetSource(),
		Database: step.GetDatabase(), Packet: hex.EncodeToString(step.GetPacket()), Wire: hex.EncodeToString(step.GetWire()),
		Count: step.Count, Progress: step.GetProgress(), Mode: step.GetMode(), Epoch: step.GetEpoch(), Void: void,
	}
	if kind := step.GetKind(); kind == pb.StepKind_STEP_KIND_SENDING || kind == pb.StepKind_STEP_KIND_PART || kind == pb.StepKind_STEP_KIND_FILE_REPLY {
		out.VC = &step.Vc
	}
	for _, argument := range step.GetEntry().GetArguments() {
		out.Arguments = append(out.Arguments, api.Argument{Name: argument.GetName(), Value: argument.GetValue()})
	}
	return out
}

const historyHeadings = "time,id,name,kind,arguments,stage,result,message,author,reason,batch,source,database,vc,count,packet,wire,progress,mode,epoch,void\n"

func stepCells(s *api.HistoryStep) []string {
	optional := func(n *uint32) string {
		if n == nil {
			return ""
		}
		return strconv.FormatUint(uint64(*n), 10)
	}
	return []string{
		s.Time.String(), s.ID, s.Name, s.Kind, s.ArgumentText(),
		s.Stage, s.Result, s.Message, s.Author, s.Reason, s.Batch, s.Source, s.Database, optional(s.VC), optional(s.Count),
		s.Packet, s.Wire, strconv.FormatUint(s.Progress, 10), s.Mode, strconv.FormatUint(s.Epoch, 10), strconv.FormatBool(s.Void),
	}
}
