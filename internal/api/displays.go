package api

import (
	"net/http"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

// The limits of one display.
const (
	maxDisplayName    = 100
	maxDisplayPanels  = 24
	maxDisplayBytes   = 256 << 10 // all the parameters' names together
	maxPlotParameters = 12
	maxPlotSeconds    = 366 * 86400
)

// DisplayPanel is a table or a plot.
type DisplayPanel struct {
	// Kind is table or plot.
	Kind  string `json:"kind"`
	Title string `json:"title,omitempty"`
	// Parameters are names; a table takes patterns too.
	Parameters []string `json:"parameters"`
	// Seconds is how far back a plot reaches. 0 leaves it to the console.
	Seconds int `json:"seconds,omitempty"`
}

// Display is a saved display.
type Display struct {
	ID   string `json:"id"`
	Name string `json:"name"`
	// Revision counts the saves, from 1. Author and Saved are of the last.
	Revision int      `json:"revision"`
	Author   string   `json:"author"`
	Saved    tai.Time `json:"saved"`
	// Panels is left out of a list.
	Panels []DisplayPanel `json:"panels,omitempty"`
}

// DisplayList answers GET /api/v1/spacecraft/{spacecraft}/displays, by name.
type DisplayList struct {
	Displays []Display `json:"displays"`
	Page
}

func (l *DisplayList) cut(p Paging) (err error) {
	l.Displays, l.Next, err = PageOf(l.Displays, p, func(d Display) string { return d.ID })
	return err
}

// DisplayRequest is the body of POST /api/v1/spacecraft/{spacecraft}/displays, and of displays/{id}.
type DisplayRequest struct {
	Authorship
	Name   string         `json:"name"`
	Panels []DisplayPanel `json:"panels"`
	// Revision, if given, is the one that was edited. The save is refused if there is a later one.
	Revision int `json:"revision,omitempty"`
}

// Check refuses a display that is over the limits.
func (r DisplayRequest) Check() error {
	if strings.TrimSpace(r.Name) == "" || !isCaption(r.Name) {
		return Errorf(http.StatusBadRequest, "a display's name is one line of 1 to %d characters", maxDisplayName)
	}
	if len(r.Panels) == 0 || len(r.Panels) > maxDisplayPanels {
		return Errorf(http.StatusBadRequest, "a display has 1 to %d panels, not %d", maxDisplayPanels, len(r.Panels))
	}
	var names []string
	for i, panel := range r.Panels {
		switch {
		case panel.Kind != "table" && panel.Kind != "plot":
			return Errorf(http.StatusBadRequest, "panel %d is a table or a plot, not %.40q", i+1, panel.Kind)
		case !isCaption(panel.Title):
			return Errorf(http.StatusBadRequest, "the title of panel %d is one line of at most %d characters", i+1, maxDisplayName)
		case panel.Kind == "plot" && len(panel.Parameters) > maxPlotParameters:
			return Errorf(http.StatusBadRequest, "panel %d has %d parameters; a plot may have %d", i+1, len(panel.Parameters), maxPlotParameters)
		case panel.Seconds < 0 || panel.Seconds > maxPlotSeconds:
			return Errorf(http.StatusBadRequest, "panel %d may reach back 0 to %d seconds, not %d", i+1, maxPlotSeconds, panel.Seconds)
		}
		names = append(names, panel.Parameters...)
	}
	if len(names) == 0 || len(strings.Join(names, "")) > maxDisplayBytes {
		return Errorf(http.StatusBadRequest, "a display needs a parameter, and its parameters' names may have %d KiB together", maxDisplayBytes>>10)
	}
	// What is saved can be shown.
	if err := (LiveRequest{Parameters: names}).Check(); err != nil {
		return err
	}
	return r.Authorship.Check()
}

func isCaption(text string) bool {
	return utf8.RuneCountInString(text) <= maxDisplayName && !strings.ContainsFunc(text, unicode.IsControl)
}
