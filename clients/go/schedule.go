package ninefold

import (
	"context"
	"fmt"
	"os"
	"time"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	"ninefold/client/api"
)

// Tasks is planned work.
type Tasks []*api.Task

// Task is a state that holds between two times, in hours from the origin.
func Task(change *api.Change, startHours, endHours float64) *api.Task {
	return &api.Task{Change: change, StartHours: startHours, EndHours: endHours}
}

// Schedule gives the risk profile of planned work, and changes nothing.
//
// It starts from the live state, or from nominal for a model that is inline or was loaded with no name.
func (m *Model) Schedule(ctx context.Context, tasks Tasks, options ...Option) (*api.ScheduleResponse, error) {
	request := &api.ScheduleRequest{Plant: &api.ScheduleRequest_Model{Model: m.Choice}, Tasks: tasks}
	if m.isLive {
		request.Plant = &api.ScheduleRequest_Name{Name: m.Name}
	}
	return unary(ctx, m.client.live.Schedule, request, options)
}

// Table adds the tasks of a CSV file to a schedule.
func Table(path string) Option {
	return func(request proto.Message) error {
		content, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		return With(&api.ScheduleRequest{Table: &api.File{Name: path, Content: content}})(request)
	}
}

// Origin is the time that a schedule's hours count from. Without it, that is now.
func Origin(when time.Time) Option { return With(&api.ScheduleRequest{Origin: timestamppb.New(when)}) }

// FromNominal starts a schedule from nominal, whatever the live state is.
func FromNominal() Option {
	return func(request proto.Message) error {
		schedule, ok := request.(*api.ScheduleRequest)
		if !ok {
			return fmt.Errorf("FromNominal is for a schedule, and not a %s", proto.MessageName(request))
		}
		if name := schedule.GetName(); name != "" {
			schedule.Plant = &api.ScheduleRequest_Model{Model: &api.ModelChoice{Choice: &api.ModelChoice_Loaded{Loaded: name}}}
		}
		return nil
	}
}
