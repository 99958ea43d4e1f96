package api

import "cmp"

// historyLimit is the size of a page, if none is asked for, of a list that grows for ever.
const historyLimit = 1000

func (p Paging) bounded() Paging {
	p.Limit = cmp.Or(p.Limit, historyLimit)
	return p
}

func (l *SpacecraftList) cut(p Paging) (err error) {
	l.Spacecraft, l.Next, err = PageOf(l.Spacecraft, p, func(s Spacecraft) string { return s.Name })
	return err
}

func (l *FieldList) cut(p Paging) (err error) {
	l.Fields, l.Next, err = PageOf(l.Fields, p, func(f Field) string { return f.Name })
	return err
}

func (l *ValueList) cut(p Paging) (err error) {
	l.Values, l.Next, err = PageOf(l.Values, p, func(v Value) string { return v.Parameter })
	return err
}

func (l *CommandDefinitions) cut(p Paging) (err error) {
	l.Commands, l.Next, err = PageOf(l.Commands, p, func(c CommandDefinition) string { return c.Name })
	return err
}

func (l *LinkList) cut(p Paging) (err error) {
	l.Links, l.Next, err = PageOf(l.Links, p, func(s LinkStatus) string { return s.Spacecraft + "/" + s.Name })
	return err
}

func (l *AlarmList) cut(p Paging) (err error) {
	key := func(a Alarm) string { return a.Parameter }
	l.Next, err = pageOfBoth(&l.Alarms, &l.Returned, p, key, key)
	return err
}

func (l *LimitList) cut(p Paging) (err error) {
	l.Next, err = pageOfBoth(&l.Overrides, &l.Suspensions, p,
		func(o Override) string { return o.Parameter }, func(s Suspension) string { return s.Parameter })
	return err
}

func (l *VersionList) cut(p Paging) (err error) {
	l.Next, err = pageOfBoth(&l.Versions, &l.Activations, p,
		func(v Version) string { return v.Version }, func(a Activation) string { return a.Time.String() })
	return err
}

func (l *ContactList) cut(p Paging) (err error) {
	l.Contacts, l.Next, err = NewestPageOf(l.Contacts, p.bounded(), func(c Contact) string { return c.ID })
	return err
}

func (l *ProductList) cut(p Paging) (err error) {
	l.Sets, l.Next, err = NewestPageOf(l.Sets, p.bounded(), func(s ProductSet) string { return s.ID })
	return err
}

func (l *ReprocessingList) cut(p Paging) (err error) {
	l.Jobs, l.Next, err = NewestPageOf(l.Jobs, p.bounded(), func(j Reprocessing) string { return j.ID })
	return err
}

func (l *ReplayList) cut(p Paging) (err error) {
	l.Replays, l.Next, err = NewestPageOf(l.Replays, p, func(r Replay) string { return r.ID })
	return err
}
