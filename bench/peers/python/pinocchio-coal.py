"""Checks of a robot by Pinocchio, and queries about two meshes by coal."""
import json
import sys
from pathlib import Path

import coal
import numpy as np
import pinocchio as pin
from driver import best_milliseconds

folder, job = Path(sys.argv[1]), sys.argv[2]


def best_nanoseconds(work, count):
    milliseconds, answers = best_milliseconds(work)
    return milliseconds * 1e6 / count, answers


def check_robot():
    case = json.loads((folder / "case").read_text())
    model = pin.buildModelFromUrdf(case["urdf"])
    shapes = pin.buildGeomFromUrdf(model, case["urdf"], pin.GeometryType.COLLISION, package_dirs=case["packages"])
    names = [model.frames[shape.parentFrame].name for shape in shapes.geometryObjects]
    ignored = {frozenset(pair) for pair in case["ignored"]}
    for b, other in enumerate(names):
        for a, name in enumerate(names[:b]):
            if name != other and frozenset((name, other)) not in ignored:
                shapes.addCollisionPair(pin.CollisionPair(a, b))
    for at, obstacle in enumerate(case["obstacles"]):
        solid = coal.Box(*obstacle["size"]) if "size" in obstacle else coal.Cylinder(obstacle["radius"], obstacle["height"])
        pose = pin.XYZQUATToSE3(obstacle["position"] + obstacle["quaternion"])
        added = shapes.addGeometryObject(pin.GeometryObject(f"obstacle {at}", 0, 0, pose, solid))
        for link in range(len(names)):
            shapes.addCollisionPair(pin.CollisionPair(link, added))
    data, placed = model.createData(), pin.GeometryData(shapes)
    for request in placed.collisionRequests:
        request.enable_contact = False
    values = np.fromfile(folder / "configurations").reshape(-1, len(case["joints"]))
    qs = np.tile(pin.neutral(model), (len(values), 1))
    for column, name in enumerate(case["joints"]):
        joint, value = model.joints[model.getJointId(name)], values[:, [column]]
        qs[:, joint.idx_q : joint.idx_q + joint.nq] = np.hstack([np.cos(value), np.sin(value)]) if joint.nq == 2 else value
    rows = list(qs)
    manager = pin.BroadPhaseManager_DynamicAABBTreeCollisionManager(model, shapes, placed)
    plain, flags = best_nanoseconds(lambda: [pin.computeCollisions(model, data, shapes, placed, q, True) for q in rows], len(rows))
    broad, _ = best_nanoseconds(lambda: [pin.computeCollisions(model, data, manager, q, True) for q in rows], len(rows))
    np.array(flags, np.uint8).tofile(folder / "flags")
    return {"check": min(plain, broad)}


def compare_meshes():
    positions = np.fromfile(folder / "positions").reshape(-1, 3)
    indices = np.fromfile(folder / "indices", np.uint32).reshape(-1, 3).astype(np.int64)
    mesh = coal.BVHModelOBBRSS()
    mesh.beginModel(len(indices), len(positions))
    mesh.addVertices(positions)
    mesh.addTriangles(indices)
    mesh.endModel()
    rest = coal.Transform3s()
    poses = [pin.XYZQUATToSE3(row) for row in np.fromfile(folder / "poses").reshape(-1, 7)]
    poses = [coal.Transform3s(pose.rotation, pose.translation) for pose in poses]
    collide, measure = coal.ComputeCollision(mesh, mesh), coal.ComputeDistance(mesh, mesh)
    collision, contact = coal.CollisionRequest(), coal.CollisionResult()
    collision.enable_contact = False
    distance, gap = coal.DistanceRequest(), coal.DistanceResult()
    distance.enable_signed_distance = False

    def intersects(pose):
        contact.clear()
        return collide(rest, pose, collision, contact)

    def distance_at(pose):
        gap.clear()
        return measure(rest, pose, distance, gap)

    times = {}
    times["intersects"], flags = best_nanoseconds(lambda: [intersects(pose) for pose in poses], len(poses))
    times["distance"], distances = best_nanoseconds(lambda: [distance_at(pose) for pose in poses], len(poses))
    np.array(flags, np.uint8).tofile(folder / "flags")
    np.maximum(distances, 0).tofile(folder / "distances")
    return times


print(json.dumps(check_robot() if job == "robot" else compare_meshes()))
