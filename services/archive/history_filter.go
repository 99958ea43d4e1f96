package archive

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/internal/store"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

const maxPatternBytes = 16 << 10

// stepFilter picks steps by name and by id. A nil part takes all.
type stepFilter struct {
	names *regexp.Regexp
	// ids has those asked for, and gains the entries of a batch that is among them.
	ids map[string]bool
}

func newStepFilter(names, ids []string) (f *stepFilter, err error) {
	f = &stepFilter{}
	if len(ids) > 0 {
		f.ids = map[string]bool{}
	}
	for _, id := range ids {
		f.ids[strings.ToLower(strings.TrimSpace(id))] = true
	}
	f.names, err = compileNames(names, "(^|/)", "$")
	return f, err
}

// compileNames matches any of the names, which may have wildcards, in any case,
// between two expressions. It returns nil if there are none.
func compileNames(names []string, before, after string) (pattern *regexp.Regexp, err error) {
	if len(names) == 0 {
		return nil, nil
	}
	wildcards := strings.NewReplacer(`\*`, ".*", `\?`, ".")
	patterns := make([]string, len(names))
	for i, name := range names {
		patterns[i] = wildcards.Replace(regexp.QuoteMeta(strings.TrimSpace(name)))
	}
	either := strings.Join(patterns, "|")
	if len(either) > maxPatternBytes {
		return nil, fmt.Errorf("the names may have about %d bytes together", maxPatternBytes)
	}
	if pattern, err = regexp.Compile("(?is)" + before + "(" + either + ")" + after); err != nil {
		return nil, fmt.Errorf("name: %w", err)
	}
	return pattern, nil
}

// takes must see the steps in order.
func (f *stepFilter) takes(step *pb.CommandStep) bool {
	id := strings.ToLower(step.GetId())
	if batch := step.GetEntry().GetBatch(); batch != "" && f.ids[strings.ToLower(batch)] {
		f.ids[id] = true
	}
	return (f.ids == nil || id != "" && f.ids[id]) && (f.names == nil || id != "" && f.names.MatchString(step.GetName()))
}

// takeover is the moment at which the uplink got a new owner.
type takeover struct {
	time   tai.Time
	offset int64
	epoch  uint64
}

// takeovers are in order of time.
type takeovers []takeover

func readTakeovers(ctx context.Context, view *store.View) (all takeovers, err error) {
	kinds := []uint32{uint32(pb.StepKind_STEP_KIND_TAKEOVER)}
	err = eachStep(ctx, view, kinds, tai.Min, tai.Max, func(l *store.Logged, step *pb.CommandStep) error {
		all = append(all, takeover{l.Time, l.Offset, step.GetEpoch()})
		return nil
	})
	return all, err
}

// void reports whether a step was logged after its writer's successor took over. It goes
// by the writer's own takeover, since epochs and offsets start again in a new Kafka log.
func (all takeovers) void(l *store.Logged, step *pb.CommandStep) bool {
	for i, own := range slices.Backward(all) {
		if own.epoch == step.GetEpoch() && own.time <= l.Time {
			return i+1 < len(all) && all[i+1].epoch > own.epoch && own.offset < all[i+1].offset && all[i+1].offset < l.Offset
		}
	}
	return false
}
