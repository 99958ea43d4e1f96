package writer

import (
	"cmp"
	"slices"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

func (w *Writer) algorithm(a *mdb.Algorithm) *node {
	if a.MathOperation != nil {
		return w.mathAlgorithm(a)
	}
	n := w.withOutputs(w.withInputs("CustomAlgorithm", a), a).unless(0, "priority", a.Priority)
	triggers := a.Triggers
	switch c := a.TriggerContainer; {
	case c == nil:
	case w.version > V11 || c.System == w.system:
		n.set("triggerContainer", w.ref(&c.Definition))
	default: // XTCE 1.1 takes a name here, and no path
		w.recast("trigger", "triggerContainer is written as an <OnContainerUpdateTrigger>")
		triggers = new(*cmp.Or(triggers, &mdb.TriggerSet{}))
		triggers.OnContainerUpdate = append(slices.Clip(triggers.OnContainerUpdate), c)
	}
	return n.add(w.triggers(triggers))
}

func (w *Writer) mathAlgorithm(a *mdb.Algorithm) *node {
	triggers := w.triggers(a.Triggers)
	if triggers == nil {
		inputs := &mdb.TriggerSet{}
		for _, step := range a.MathOperation {
			if step.Parameter != nil {
				inputs.OnParameterUpdate = append(inputs.OnParameterUpdate, step.Parameter)
			}
		}
		if triggers = w.triggers(inputs); triggers != nil {
			w.recast("trigger", "a <MathAlgorithm> needs a trigger, and is given one for each input")
		} else {
			w.lose("trigger", "a <MathAlgorithm> with no trigger and no input")
			triggers = element("TriggerSet", element("OnParameterUpdateTrigger").set("parameterRef", undefined))
		}
	}
	operation := element("MathOperation", w.math(a.MathOperation)...).add(triggers).set("outputParameterRef", w.parameterRef(a.Outputs[0].Ref))
	if a.OperationName != "" && w.version == V11 {
		w.omit("description", "the name of <MathOperation>")
	} else {
		operation.unless("", "name", a.OperationName)
	}
	return w.described("MathAlgorithm", &a.Description, forAll).add(operation)
}

// inputAlgorithm writes an algorithm that gives its result to the element that holds it.
func (w *Writer) inputAlgorithm(name string, a *mdb.Algorithm) *node {
	if a == nil {
		return nil
	}
	if len(a.Outputs) > 0 || a.Triggers != nil || a.TriggerContainer != nil {
		w.lose("algorithm", "the outputs or triggers of <%s>", name)
	}
	return w.withInputs(name, a)
}

func (w *Writer) withInputs(name string, a *mdb.Algorithm) *node {
	n := w.described(name, &a.Description, forAll)
	if a.Name == "" {
		w.recast("unnamed", "<%s> needs a name, and is given that one", name)
		n.set("name", name)
	}
	if a.Language != "" || a.Text != "" {
		n.add(textElement("AlgorithmText", a.Text).set("language", a.Language))
	}
	n.add(wrap("ExternalAlgorithmSet", each(a.External, func(e mdb.ExternalAlgorithm) *node {
		return element("ExternalAlgorithm").set("implementationName", e.ImplementationName).set("algorithmLocation", e.AlgorithmLocation)
	})...))
	input := "InputParameterInstanceRef"
	if w.version == V11 {
		input = "ParameterInstanceRef"
	}
	inputs := each(a.Inputs, func(p mdb.AlgorithmParameter) *node {
		defer w.withArgumentForms(w.argumentForms && p.Name == "")() // an argument has no inputName
		return w.instanceRef(input, p.Ref).unless("", "inputName", w.variable(p))
	})
	for _, h := range a.HistoryInputs {
		inputs = append(inputs, element(input).set("parameterRef", "/yamcs/cmdHist/"+w.legalName(h.Entry)).unless("", "inputName", h.Name))
	}
	if len(a.Constants) > 0 && w.argumentForms && w.version == V12 {
		w.lose("algorithm", "the constants of <%s>", name)
		return n.add(wrap("InputSet", inputs...))
	}
	constants := each(a.Constants, func(c mdb.AlgorithmConstant) *node {
		return element("Constant").set("constantName", c.Name).set("value", c.Value)
	})
	return n.add(wrap("InputSet", slices.Concat(inputs, constants)...))
}

func (w *Writer) withOutputs(n *node, a *mdb.Algorithm) *node {
	return n.unless(false, "thread", a.Thread).add(wrap("OutputSet", each(a.Outputs, func(p mdb.AlgorithmParameter) *node {
		return element("OutputParameterRef").set("parameterRef", w.parameterRef(p.Ref)).unless("", "outputName", w.variable(p))
	})...))
}

// variable keeps the name by which an algorithm's text knows a renamed parameter.
func (w *Writer) variable(p mdb.AlgorithmParameter) string {
	if p.Ref.Parameter == nil {
		return p.Name
	}
	if _, renamed := w.renamed[&p.Ref.Parameter.Description]; renamed && p.Name == "" {
		w.recast("unnamed", "the variable for %s keeps that parameter's former name", p.Ref.Parameter.QualifiedName)
		return p.Ref.Parameter.Name
	}
	return p.Name
}

func (w *Writer) triggers(t *mdb.TriggerSet) *node {
	if t == nil {
		return nil
	}
	if len(t.TriggerNames) > 0 {
		w.omit("description", "the names of triggers")
	}
	n := wrap("TriggerSet", slices.Concat(
		each(t.OnParameterUpdate, func(r *mdb.ParameterInstanceRef) *node {
			return element("OnParameterUpdateTrigger").set("parameterRef", w.parameterRef(r))
		}),
		each(t.OnContainerUpdate, func(c *mdb.SequenceContainer) *node { return w.containerRef("OnContainerUpdateTrigger", c) }),
		each(t.OnPeriodicRate, func(seconds float64) *node {
			return element("OnPeriodicRateTrigger").set("fireRateInSeconds", decimal(seconds))
		}))...)
	if n == nil {
		w.omit("trigger", "an empty <TriggerSet>")
		return nil
	}
	return n.unless("", "name", t.Name).unless(0, "triggerRate", t.TriggerRate)
}
