package api

// AlarmSummaryList answers GET /api/v1/alarms, by name.
type AlarmSummaryList struct {
	Spacecraft []AlarmSummary `json:"spacecraft"`
	Page
}

func (l *AlarmSummaryList) cut(p Paging) (err error) {
	l.Spacecraft, l.Next, err = PageOf(l.Spacecraft, p, func(s AlarmSummary) string { return s.Name })
	return err
}

// AlarmSummary counts a spacecraft's listed alarms. Only Shelved includes shelved ones.
type AlarmSummary struct {
	Name string `json:"name"`
	// Problem says why the alarms are not known. The rest is then empty.
	Problem string `json:"problem,omitempty"`
	// Level is the highest at present, and Parameter is one that has it, unless it is normal.
	Level     string `json:"level,omitempty"`
	Parameter string `json:"parameter,omitempty"`
	// Active are out of limits. Unacknowledged ones may be back within them.
	Active         int `json:"active"`
	Unacknowledged int `json:"unacknowledged"`
	Shelved        int `json:"shelved"`
}

// UplinkSummaryList answers GET /api/v1/uplinks, by name. It has the spacecraft that have an uplink.
type UplinkSummaryList struct {
	Spacecraft []UplinkSummary `json:"spacecraft"`
	Page
}

func (l *UplinkSummaryList) cut(p Paging) (err error) {
	l.Spacecraft, l.Next, err = PageOf(l.Spacecraft, p, func(s UplinkSummary) string { return s.Name })
	return err
}

// UplinkSummary is a Queue without its commands.
type UplinkSummary struct {
	Name string `json:"name"`
	// Problem says why the state is not known. The rest is then empty.
	Problem    string        `json:"problem,omitempty"`
	Uplink     *UplinkStatus `json:"uplink,omitempty"`
	Held       *Act          `json:"held,omitempty"`
	Inhibited  *Act          `json:"inhibited,omitempty"`
	Mode       string        `json:"mode,omitempty"`
	Active     int           `json:"active"`
	Waiting    int           `json:"waiting"`
	WaitingFor string        `json:"waiting_for,omitempty"`
}
