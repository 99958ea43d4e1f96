package decode

import (
	"github.com/perigee-ground/perigee/pkg/ccsds/timecode"
	"github.com/perigee-ground/perigee/pkg/internal/condition"
	"github.com/perigee-ground/perigee/pkg/internal/fields"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

// Plan is a compiled database. It never changes, so goroutines can share it.
type Plan struct {
	dict           *record.Dictionary
	problems       mdb.Problems
	sources        []*source // the packets, and then each stream
	streams        map[string]*source
	wholes         []*whole
	announced      map[string]*mdb.SequenceContainer // those that a NextContainer names
	blankCells     []condition.Cell                  // as they are before any packet
	bindings       []condition.Binding
	packetCells    condition.PacketCells
	followsPackets bool // some container has a schedule, or there are packet cells
	timeField      *timecode.Field
	clockPlan
	samplePlan
	algorithmPlan
}

// Dictionary describes the fields of every parameter that is not disabled. The
// same files in the same order give the same ids.
func (p *Plan) Dictionary() *record.Dictionary { return p.dict }

// Problems lists what the plan leaves out of its database, and what else a
// user should know about the values.
func (p *Plan) Problems() mdb.Problems { return p.problems }

// Compile makes a plan. A definition that cannot be run is not an error, but one
// of the plan's Problems. The error is a *RootError if the root is in doubt.
func Compile(db *mdb.Database, options Options) (*Plan, error) {
	c := newCompiler(db, options)
	c.prepareAlgorithms()
	c.describeFields()
	if err := c.chooseTime(); err != nil {
		return nil, err
	}
	service, root, err := c.findStart()
	if err != nil {
		return nil, err
	}
	c.findSequences()
	c.findSites()
	c.compileSources(service, root)
	c.reportUnreached(root)
	c.reportUnsupported()
	c.compileSamples()
	c.compileAlgorithms()
	c.link()
	c.foldProblems()
	return c.plan, nil
}

// compiler holds what is needed only while a plan is made. Each type and each
// container is compiled once, however often it is used.
type compiler struct {
	db         *mdb.Database
	options    Options
	plan       *Plan
	table      *fields.Table
	conditions *condition.Compiler
	heirs      map[*mdb.SequenceContainer][]*mdb.SequenceContainer

	byType     map[*mdb.DataType]*scalar
	byField    []*scalar
	containers map[*mdb.SequenceContainer]*container
	included   map[*mdb.SequenceContainer]*container
	reported   map[mdb.Problem]bool
	sizes      map[*mdb.SequenceContainer]int64
	baseSteps  map[*mdb.SequenceContainer][]step
	placements int

	onlyAnnounced map[*mdb.SequenceContainer]bool
	sites         map[*mdb.Entry]site
	segments      map[*mdb.Definition][]*mdb.Entry
	wholes        map[*mdb.Definition]*whole
	directories   map[string]*directory // by name space

	sampleCompiler
	algorithmCompiler

	// datesPacket reports whether a field gives its packet's time.
	datesPacket func(id uint32) bool

	// These wait for link, when it is known which values conditions read.
	unlinked []linker
	watches  map[uint32][]watch
}

// A linker is a step with work to do once every condition is compiled.
type linker interface{ link(*compiler) }

func newCompiler(db *mdb.Database, options Options) *compiler {
	c := &compiler{
		db: db, options: options, table: fields.New(db),
		plan:       &Plan{dict: &record.Dictionary{}},
		heirs:      map[*mdb.SequenceContainer][]*mdb.SequenceContainer{},
		byType:     map[*mdb.DataType]*scalar{},
		containers: map[*mdb.SequenceContainer]*container{},
		included:   map[*mdb.SequenceContainer]*container{},
		reported:   map[mdb.Problem]bool{},
		baseSteps:  map[*mdb.SequenceContainer][]step{},
		sizes:      map[*mdb.SequenceContainer]int64{},
		watches:    map[uint32][]watch{},
	}
	c.conditions = condition.NewCompiler(c.table, c.plan.dict)
	for _, from := range db.Containers {
		if carriesTelemetry(from) && !from.Disabled && from.BaseContainer != nil {
			c.heirs[from.BaseContainer] = append(c.heirs[from.BaseContainer], from)
		}
	}
	return c
}

func (c *compiler) link() {
	c.plan.bindings, c.plan.packetCells = c.conditions.Bindings, c.conditions.PacketCells()
	c.plan.followsPackets = c.plan.followsPackets || !c.plan.packetCells.Empty()
	c.plan.blankCells = c.plan.initialCells()
	for cell, binding := range c.plan.bindings {
		if binding.Instance != 0 {
			continue
		}
		c.watches[binding.Field] = append(c.watches[binding.Field], watch{
			cell: cell, indexes: binding.Indexes, converted: binding.Converted, bytes: condition.HasBytes(binding.Kind),
			history: binding.HasHistory(),
		})
	}
	for _, step := range c.unlinked {
		step.link(c)
	}
}
