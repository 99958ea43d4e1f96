package archive

import (
	"fmt"

	"google.golang.org/protobuf/proto"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/store"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

// logReader decodes a logged record's Data, and fills in its Time and Class.
type logReader func(*store.Logged) (proto.Message, error)

func (p *partition) addLogged(batch store.Batch, spacecraft string, r *bus.Record) (result outcome, err error) {
	logged := &store.Logged{Offset: r.Offset, Data: r.Value}
	message, err := p.read(logged)
	if err != nil {
		return result, badRecord(err)
	}
	result.items = 1
	result.fresh, result.skipped = batch.AddLogged(spacecraft, &r.Header, logged, message)
	return result, nil
}

func readCommandStep(l *store.Logged) (proto.Message, error) {
	step := &pb.CommandStep{}
	if err := proto.Unmarshal(l.Data, step); err != nil {
		return nil, err
	}
	if step.GetFormat() != pb.Format {
		return nil, fmt.Errorf("it is a command step of format %d, not %d", step.GetFormat(), pb.Format)
	}
	l.Time, l.Class = tai.Time(step.GetTime()), uint32(step.GetKind())
	return step, nil
}
