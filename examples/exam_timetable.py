"""Put exams in few sittings, so that no student has two at once.

    python examples/exam_timetable.py [STUDENTS.stu]

The file has a line for each student, with that student's exams.
"""

import io
import sys

import streamcolor

STUDENTS = """\
Algebra, Mechanics, Programming
Algebra, Statistics, Economics
Biology, Chemistry, Statistics
Chemistry, Mechanics, Algebra
Economics, History, French
French, Latin, History
Programming, Statistics, Latin
Music
"""

if __name__ == "__main__":
    students = sys.argv[1] if sys.argv[1:] else io.StringIO(STUDENTS)
    timetable = streamcolor.color(students, format="sets", effort=5)
    for sitting, exams in enumerate(timetable.classes(), 1):
        print(f"sitting {sitting}: {', '.join(map(str, exams))}")
    print(f"no timetable has fewer than {len(timetable.report['clique'])} sittings")
