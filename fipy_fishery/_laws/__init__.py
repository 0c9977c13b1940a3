"""In: a Case and a Rule. Out: functions of length, time and crowding, with no mesh.

Laws is the biology and the gear, Population the groups that grow alike, Management what people
do, and a Tally what comes of it.
"""
