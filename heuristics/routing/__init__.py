"""From a plan to trips: loads, tours, and the timetable of each depot's vehicles."""
