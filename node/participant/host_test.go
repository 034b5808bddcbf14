package participant

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestRepeatedAndLateQuestionsDoNoWorkTwice(t *testing.T) {
	for _, c := range []struct{ asked, answers, ran string }{
		{"prepare prepare commit prepare commit", "prepared prepared committed committed committed", "prepare commit"},
		{"rollback prepare", "aborted aborted", "rollback"},
		{"complete cancel compensate compensate", "completed completed compensated compensated", "complete compensate"},
		{"cancel complete", "canceled canceled", "cancel"},
		{"complete close close close", "completed fail closed closed", "complete close close"},
	} {
		var ran, answers []string
		do := func(_ context.Context, s Standing) error {
			if ran = append(ran, s.Message); len(ran) == 2 && s.Message == "close" {
				return errors.New("not now")
			}
			return nil
		}
		p := &Participant{host: NewHost(""), work: Work{do, do, do, do, do, do, do}}
		for message := range strings.FieldsSeq(c.asked) {
			answers = append(answers, p.answer(t.Context(), Standing{Message: message}).Message)
		}
		assert.Equal(t, c.answers, strings.Join(answers, " "), c.asked)
		assert.Equal(t, c.ran, strings.Join(ran, " "), c.asked)
	}
}

func TestWorkThatWasCanceledCannotComplete(t *testing.T) {
	p := &Participant{host: NewHost("")}
	p.answer(t.Context(), Standing{Message: "cancel"})
	assert.ErrorContains(t, p.Send(t.Context(), "completed"), "has said canceled")
}
