<?xml version="1.0" encoding="UTF-8"?>
<!-- The process of trip.yaml, as a plain graph: two starts that join at pay. -->
<Package xmlns="urn:sojourn:dpdl:1" Id="trip">
  <WorkflowProcesses>
    <WorkflowProcess Id="trip">
      <DataFields>
        <DataField Id="city">
          <DataType><BasicType Type="STRING"/></DataType>
          <InitialValue>Lisbon</InitialValue>
        </DataField>
        <DataField Id="nights">
          <DataType><BasicType Type="INTEGER"/></DataType>
          <InitialValue>3</InitialValue>
        </DataField>
      </DataFields>
      <Activities>
        <Activity Id="flight" Into="ticket">
          <Implementation>
            <Tool Id="book-flight">
              <ActualParameters>
                <ActualParameter Name="city">city</ActualParameter>
              </ActualParameters>
            </Tool>
          </Implementation>
        </Activity>
        <Activity Id="room" Into="booking">
          <Implementation>
            <Tool Id="book-room">
              <ActualParameters>
                <ActualParameter Name="city">city</ActualParameter>
              </ActualParameters>
            </Tool>
          </Implementation>
        </Activity>
        <Activity Id="pay" Into="receipt">
          <Implementation>
            <Tool Id="charge-card">
              <ActualParameters>
                <ActualParameter Name="amount">ticket.price + booking.rate * nights</ActualParameter>
              </ActualParameters>
            </Tool>
          </Implementation>
        </Activity>
      </Activities>
      <Transitions>
        <Transition Id="t1" From="flight" To="pay"/>
        <Transition Id="t2" From="room" To="pay"/>
      </Transitions>
    </WorkflowProcess>
  </WorkflowProcesses>
</Package>
