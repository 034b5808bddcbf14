<Package xmlns="urn:sojourn:dpdl:1" Id="shop">
  <WorkflowProcesses>
    <WorkflowProcess Id="order">
      <Activities>
        <Activity Id="pick"><Implementation><Tool Id="pick"/></Implementation></Activity>
        <Activity Id="buy"><TransactionActivity TransactionId="T"/></Activity>
        <Activity Id="reserve"><Implementation><Tool Id="reserve"/></Implementation></Activity>
        <Activity Id="pay"><Implementation><Tool Id="debit"/></Implementation></Activity>
        <Activity Id="ship"><Implementation><Tool Id="ship"/></Implementation></Activity>
      </Activities>
      <Transitions>
        <Transition Id="t1" From="pick" To="buy"/>
        <Transition Id="t2" From="buy" To="ship"/>
      </Transitions>
      <Transactions>
        <Transaction Id="T" InitActivity="reserve" StartActivity="reserve">
          <Retries>2</Retries>
          <ActivityRefs><ActivityRef Id="reserve"/><ActivityRef Id="pay"/></ActivityRefs>
          <Transitions><Transition Id="t3" From="reserve" To="pay"/></Transitions>
        </Transaction>
      </Transactions>
    </WorkflowProcess>
  </WorkflowProcesses>
</Package>
