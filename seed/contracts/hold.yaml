# A tentative hold. The crane is kept free for three days, and the hold lapses unless it is confirmed.
pacta: 1
id: crane
title: Crane hire
currency: EUR
recovery: automatic
parties: [builder, depot]
by: depot
for: builder
activities:
  - {id: hold, title: Keep the crane free, compensation: forget}
  - {id: confirm, title: Confirm the booking, by: builder, due: P3D}
  - {id: lift, title: Lift the trusses, price: 1900.00}
rules:
  - when: confirm.success
    do: [{weak_commit: confirm}]
  - when: confirm.overdue
    do: [{compensate: hold}]
