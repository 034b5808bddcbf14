// Package bpmn reads BPMN 2.0 into the model of package flow, with the most
// common extensions of Camunda, Zeebe, Activiti and Flowable.
package bpmn
