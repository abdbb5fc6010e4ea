"""Reads a case of robots.py, and adds Pinocchio's pose and Jacobian of a link at some configurations."""
import json
import sys

sys.dont_write_bytecode = True

import pinocchio as pin
from robots import configuration, judge

case = json.load(sys.stdin)
model = pin.buildModelFromUrdf(case["urdf"])
data, frame = model.createData(), model.getFrameId(case["link"])
ends = []
for values in case["ends"]:
    q = configuration(model, values)
    jacobian = pin.computeFrameJacobian(model, data, q, frame, pin.LOCAL_WORLD_ALIGNED)
    pin.framesForwardKinematics(model, data, q)
    ends.append({"pose": pin.SE3ToXYZQUAT(data.oMf[frame]).tolist(), "jacobian": jacobian.tolist()})
print(json.dumps({"colliding": sorted({at for at, *_ in judge(case)["missed"]}), "ends": ends}))
