package uplink

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/pkg/ccsds/cop1"
)

// action is a directive. One with most above 0 takes a value from least to most.
type action struct {
	least, most int
	run         func(c *channel, value int) error
}

var actions = map[string]action{
	"start":               {run: (*channel).start},
	"unlock":              {run: (*channel).unlock},
	"initiate":            {run: func(c *channel, _ int) error { return c.fop.Initiate() }},
	"initiate-with-check": {run: func(c *channel, _ int) error { return c.fop.InitiateWithCheck() }},
	"terminate":           {run: func(c *channel, _ int) error { c.fop.Terminate(); return nil }},
	"resume":              {run: func(c *channel, _ int) error { return c.fop.Resume() }},
	"set-vr":              {0, 255, func(c *channel, n int) error { return c.fop.InitiateWithSetVR(uint8(n)) }},
	"set-vs":              {0, 255, func(c *channel, n int) error { return c.fop.SetVS(uint8(n)) }},

	"set-window":             {1, 127, setting(func(s *cop1.Settings, n int) { s.Window = n })},
	"set-timeout":            {1, 24 * 60 * 60 * 1000, setting(func(s *cop1.Settings, n int) { s.Timeout = time.Duration(n) * time.Millisecond })},
	"set-transmission-limit": {1, 255, setting(func(s *cop1.Settings, n int) { s.TransmissionLimit = n })},
	"set-timeout-type":       {0, 1, setting(func(s *cop1.Settings, n int) { s.Suspend = n == 1 })},
}

func setting(change func(*cop1.Settings, int)) func(*channel, int) error {
	return func(c *channel, value int) error {
		change(&c.settings, value)
		return c.fop.Configure(c.settings)
	}
}

// Direct gives COP-1 a directive. One that needs the spacecraft's answer has
// only begun when Direct returns; Status shows how it ends.
func (l *Link) Direct(d api.COP1Directive) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	c, err := l.directed(d.VC)
	if err != nil {
		return err
	}
	name := strings.ReplaceAll(strings.ToLower(d.Action), "_", "-")
	a, known := actions[name]
	var value int
	if d.Value != nil {
		value = *d.Value
	}
	switch {
	case !known:
		return fmt.Errorf("%.80q is not a COP-1 directive; they are %s", d.Action, strings.Join(slices.Sorted(maps.Keys(actions)), ", "))
	case a.most == 0 && d.Value != nil:
		return fmt.Errorf("%s takes no value", name)
	case a.most > 0 && (d.Value == nil || value < a.least || value > a.most):
		return fmt.Errorf("%s needs a value from %d to %d", name, a.least, a.most)
	case (name == "unlock" || name == "set-vr") && l.conn == nil:
		return l.errDown()
	}
	err = a.run(c, value)
	l.review(c)
	signal(l.wake)
	return err
}

func (l *Link) directed(vc *int) (*channel, error) {
	switch {
	case len(l.channels) == 0:
		return nil, errors.New("this uplink does not use COP-1")
	case vc == nil && len(l.channels) == 1:
		return l.channels[0], nil
	case vc == nil || l.channel(*vc) == nil:
		return nil, fmt.Errorf("name one of the virtual channels that have COP-1: %v", l.settings.COP1.VCs)
	}
	return l.channel(*vc), nil
}

// start takes up the count where the spacecraft has it.
func (c *channel) start(int) error {
	switch fresh := c.fresh(c.received); {
	case fresh && c.clcw.Lockout:
		return errors.New("the spacecraft is in lockout; use unlock")
	case fresh && c.fop.Status().State == cop1.Initial && (c.clcw.Retransmit || c.clcw.Wait):
		return errors.New("the spacecraft still asks for a repeat of an earlier frame; use unlock, which clears that")
	}
	if err := c.adoptReport(); err != nil {
		return err
	}
	return c.fop.InitiateWithCheck()
}

func (c *channel) unlock(int) error {
	if err := c.adoptReport(); err != nil {
		return err
	}
	return c.fop.InitiateWithUnlock()
}

func (c *channel) adoptReport() error {
	if !c.fresh(c.received) {
		return fmt.Errorf("no recent CLCW has come for virtual channel %d", c.vc)
	}
	return c.fop.SetVS(c.clcw.Report)
}
