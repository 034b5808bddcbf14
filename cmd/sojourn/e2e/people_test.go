package e2e

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/sojourn-engine/sojourn/cmd/sojourn/internal/daemontest"
)

const question = `
steps:
  - id: wish
    ask: {user: guest, fields: {nights: number, city: {options: [Oslo, Porto]}}}
    into: wish
  - {id: room, call: stay, with: {city: "${wish.city}", nights: "${wish.nights}"}}
`

func TestQuestionFollowsItsUser(t *testing.T) {
	c, home := start(t, offers("home", "stay"), offers("phone"), offers("tablet"))
	phone, tablet := c.Peer("phone"), c.Peer("tablet")
	id := home.Submit(question)
	home.AwaitWaiting(id, "wish", "at no peer in reach")

	phone.Must("login", "guest")
	task := phone.AwaitTask(id, "question", "wish")
	tablet.Must("login", "guest")
	tablet.AwaitTask(id, "question", "wish")
	assert.Empty(t, phone.Tasks(id))
	assert.NotZero(t, phone.Run("answer", task.ID, "--set", "city=Oslo", "--set", "nights=9").Exit)

	tablet.Must("logout", "guest")
	phone.AwaitTask(id, "question", "wish")
	phone.Restart()
	phone.Answer(id, "wish", "city=Porto", "nights=2")
	home.Settles(id, "completed")
	assert.Equal(t, map[string]any{"city": "Porto", "nights": 2.0}, c.Only(id, "do room").Body)
}

func TestWrongAnswerChangesNothingAndOneAnswerWins(t *testing.T) {
	c, home := start(t, spec{Name: "home", Compensable: []string{"stay"}, Config: "users: [guest]"})
	room := c.Hold("do room")
	id := home.Submit(question)
	task := home.AwaitTask(id, "question", "wish").ID
	home.Refuses(daemontest.ExitBadInput, "Oslo", "answer", task, "--set", "city=Rome", "--set", "nights=2")
	home.Refuses(daemontest.ExitBadInput, "number", "answer", task, "--set", "city=Oslo", "--set", "nights=many")
	home.Refuses(daemontest.ExitBadInput, "nights", "answer", task, "--set", "city=Oslo")
	home.Refuses(daemontest.ExitBadInput, "asked again", "answer", task, "--give-up")
	home.Refuses(daemontest.ExitBadInput, "nobody", "logout", "nobody")

	home.Answer(id, "wish", "city=Oslo", "nights=2")
	assert.NotZero(t, home.Run("answer", task, "--set", "city=Porto", "--set", "nights=3").Exit)
	room.Open()
	home.Settles(id, "completed")
	assert.Equal(t, map[string]any{"city": "Oslo", "nights": 2.0}, c.Only(id, "do room").Body)
}

func TestUserIsToldWhyTheirAnswerWasUndone(t *testing.T) {
	c, home := start(t, offers("home", "stay"), spec{Name: "phone", Config: "users: [guest]"})
	phone := c.Peer("phone")
	c.On("do room", always(refuse("fully booked")))
	id := home.Submit(question)
	phone.Answer(id, "wish", "city=Oslo", "nights=2")
	home.Settles(id, "compensated")

	notice := phone.AwaitTask(id, "notice", "wish")
	assert.Equal(t, "guest", notice.User)
	assert.Contains(t, notice.Reason, "fully booked")
	phone.Must("answer", notice.ID)
	assert.Empty(t, phone.Tasks(id))
}
