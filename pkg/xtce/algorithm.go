package xtce

import (
	"strings"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

// readInlineAlgorithm reads an algorithm that is part of another definition.
func readInlineAlgorithm(e element) *mdb.Algorithm {
	if !e.Exists() {
		return nil
	}
	a := &mdb.Algorithm{Definition: mdb.Definition{System: e.system.model, Source: e.source()}}
	readDescription(e, &a.Description)
	readAlgorithm(e, a)
	return a
}

func readAlgorithm(e element, a *mdb.Algorithm) {
	if e.Name() == "MathAlgorithm" {
		operation := e.needChild("MathOperation")
		a.OperationName = operation.str("name", "")
		readDescription(operation, &a.Description)
		a.MathOperation = readMath(operation)
		a.Outputs = []mdb.AlgorithmParameter{{Ref: operation.parameterRef("outputParameterRef")}}
		a.Triggers = readTriggers(operation.child("TriggerSet"))
		return
	}
	if text := e.child("AlgorithmText"); text.Exists() {
		a.Language, a.Text = text.str("language", "pseudo"), strings.Clone(text.TakeText())
	}
	for external := range e.child("ExternalAlgorithmSet").each("ExternalAlgorithm") {
		a.External = append(a.External, mdb.ExternalAlgorithm{
			ImplementationName: external.str("implementationName", ""), AlgorithmLocation: external.str("algorithmLocation", ""),
		})
	}
	inputs := e.child("InputSet")
	for input := range inputs.each("InputParameterInstanceRef", "ParameterInstanceRef", "InputArgumentInstanceRef") {
		ref, _ := input.attr("parameterRef")
		if entry, ok := strings.CutPrefix(ref, yamcsHistory); ok && e.what == commandClass {
			input.warnf("irregular", "%s is no parameter, but an entry in the command history of Yamcs", ref)
			a.HistoryInputs = append(a.HistoryInputs, mdb.HistoryInput{Name: input.str("inputName", ""), Entry: strings.Clone(entry)})
			continue
		}
		a.Inputs = append(a.Inputs, mdb.AlgorithmParameter{Name: input.str("inputName", ""), Ref: input.instanceRef()})
	}
	for constant := range inputs.each("Constant") {
		a.Constants = append(a.Constants, mdb.AlgorithmConstant{Name: constant.str("constantName", ""), Value: constant.str("value", "")})
	}
	for output := range e.child("OutputSet").each("OutputParameterRef") {
		a.Outputs = append(a.Outputs, mdb.AlgorithmParameter{Name: output.str("outputName", ""), Ref: output.parameterRef("parameterRef")})
	}
	a.Triggers = readTriggers(e.child("TriggerSet"))
	if _, ok := e.attr("triggerContainer"); ok {
		a.TriggerContainer = modelOf[mdb.SequenceContainer](e.lookup(containerClass, "triggerContainer"))
	}
	a.Priority = e.integer("priority", 0, -maxCount)
	a.Thread = e.boolean("thread", false)
}

func readTriggers(e element) *mdb.TriggerSet {
	if !e.Exists() {
		return nil
	}
	// The schema's default rate of 1 would drop values that no author meant to lose.
	set := &mdb.TriggerSet{Name: e.str("name", ""), TriggerRate: e.integer("triggerRate", 0, 0)}
	for trigger := range e.each("OnParameterUpdateTrigger", "ParameterRef") {
		set.OnParameterUpdate = append(set.OnParameterUpdate, trigger.parameterRef("parameterRef"))
		if name := trigger.str("triggerName", ""); name != "" {
			set.TriggerNames = append(set.TriggerNames, name)
		}
	}
	for period := range e.each("TriggerFrequency") {
		set.OnPeriodicRate = append(set.OnPeriodicRate, period.toSeconds("the text", period.TakeText()))
	}
	for trigger := range e.each("OnContainerUpdateTrigger") {
		set.OnContainerUpdate = append(set.OnContainerUpdate, trigger.containerRef())
	}
	for trigger := range e.each("OnPeriodicRateTrigger") {
		trigger.need("fireRateInSeconds")
		set.OnPeriodicRate = append(set.OnPeriodicRate, trigger.float("fireRateInSeconds", 0))
	}
	return set
}
