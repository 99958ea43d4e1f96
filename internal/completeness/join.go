package completeness

import (
	"cmp"
	"slices"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/pkg/ccsds/packet"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

// joiner puts one count's runs in the order in which they were made, and joins those that meet.
type joiner struct {
	*Survey
	api.Coverage
	ignored bool
	// end is the count of the last span's last packet.
	end int
}

func (j *joiner) join(runs []*run) {
	timed := slices.DeleteFunc(slices.Clone(runs), func(r *run) bool { return !r.timed })
	if j.PacketTimes = len(timed) > 0; j.PacketTimes {
		j.joinByTime(timed)
	} else if j.ignored {
		j.joinByTime(runs)
	} else {
		j.joinByCount(runs)
	}
	if first := j.Spans[0].From; j.from != tai.Min && j.silent(j.from, first) {
		j.Gaps = slices.Insert(j.Gaps, 0, api.Gap{From: j.from, To: first, Kind: api.GapInTime})
	}
	if last := j.span().To; j.to != tai.Max && j.silent(last, j.to) {
		j.Gaps = append(j.Gaps, api.Gap{From: last, To: j.to, Kind: api.GapInTime})
	}
}

func (j *joiner) span() *api.DataSpan { return &j.Spans[len(j.Spans)-1] }

func (j *joiner) start(r *run) {
	j.Spans, j.end = append(j.Spans, api.DataSpan{From: r.first, To: r.last}), r.end
}

// follow puts a run after the last span, with so many counts missing between them.
func (j *joiner) follow(r *run, missing int, silent bool) {
	gap := api.Gap{From: j.span().To, To: max(r.first, j.span().To), Kind: api.GapInTime}
	if missing > 0 && !j.ignored && !r.restart {
		first := modulo(j.end + 1)
		gap.Kind, gap.Missing, gap.FirstCount = api.GapInSequence, missing, &first
	} else if !silent {
		j.span().To, j.end = max(j.span().To, r.last), r.end
		return
	}
	j.Gaps = append(j.Gaps, gap)
	j.start(r)
}

func (j *joiner) joinByTime(runs []*run) {
	slices.SortStableFunc(runs, func(a, b *run) int { return cmp.Or(cmp.Compare(a.first, b.first), distance(b.count, a.count)) })
	j.start(runs[0])
	for _, r := range runs[1:] {
		// Several packets can have one time, and then only their counts tell which is later.
		last, ahead := j.span().To, distance(j.end, r.count)
		switch {
		case r.first > last:
			j.follow(r, modulo(r.count-j.end-1)%(packet.CountModulus-1), j.silent(last, r.first)) // the same count again misses nothing
		case r.first == last && ahead > 0:
			j.follow(r, ahead-1, false)
		case r.last > last || r.last == last && distance(j.end, r.end) > 0:
			j.follow(r, 0, false)
		}
	}
}

// joinByCount is for packets with no times of their own. It places each run
// at the nearest count to the highest so far.
func (j *joiner) joinByCount(runs []*run) {
	late, highest := map[*run]bool{}, runs[0].count-1
	for _, r := range runs {
		ahead := distance(highest, r.count)
		if r.restart {
			ahead = modulo(r.count-highest-1) + 1
		}
		r.count, r.end = highest+ahead, highest+ahead+r.end-r.count
		late[r], highest = ahead <= 0, max(highest, r.end)
	}
	slices.SortStableFunc(runs, func(a, b *run) int { return a.count - b.count })
	j.start(runs[0])
	// When a late run came says nothing of when it was made, so it bridges a silence.
	bridged := late[runs[0]]
	for _, r := range runs[1:] {
		if r.end <= j.end {
			continue
		}
		if late[r] {
			r.first, r.last = j.span().To, j.span().To
		}
		j.follow(r, r.count-j.end-1, !bridged && j.silent(j.span().To, r.first))
		j.span().From, bridged = min(j.span().From, r.first), late[r]
	}
}
