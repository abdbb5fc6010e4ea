"""Judges a robot's contacts by Pinocchio and coal.

With no argument, it prints the folder of example-robot-data. Otherwise it reads a case from that file.
"""
import json
import sys
from importlib.metadata import files

import coal
import numpy as np
import pinocchio as pin


def configuration(model, values):
    q = pin.neutral(model)
    for name, joint in list(zip(model.names, model.joints))[1:]:
        value = values[name]
        q[joint.idx_q : joint.idx_q + joint.nq] = [np.cos(value), np.sin(value)] if joint.nq == 2 else value
    return q


def is_mesh(shape):
    return isinstance(shape, coal.BVHModelBase)


def faces_of(mesh):
    return np.array([[mesh.tri_indices(at)[corner] for corner in range(3)] for at in range(mesh.num_tris)])


def mend(shape):
    """coal 3.0.3 numbers the vertices of each material of a COLLADA node from 0, which tangles the mesh."""
    if not shape.meshPath.lower().endswith(".dae"):
        return
    vertices, faces = np.array(shape.geometry.vertices()), faces_of(shape.geometry)
    if faces.max() + 1 == len(vertices):
        return
    parts = np.split(faces, np.flatnonzero((faces == [0, 1, 2]).all(axis=1))[1:])
    starts = np.cumsum([0] + [part.max() + 1 for part in parts])
    assert starts[-1] == len(vertices), shape.meshPath
    mesh = coal.BVHModelOBBRSS()
    mesh.beginModel(len(faces), len(vertices))
    mesh.addVertices(vertices)
    mesh.addTriangles(np.concatenate([part + start for part, start in zip(parts, starts)]))
    mesh.endModel()
    shape.geometry = mesh


def encloses(outer, outer_pose, inner, inner_pose):
    """Whether a mesh winds round a point of another shape. To coal, a mesh is only a surface."""
    if not is_mesh(outer):
        return False
    vertices = np.array(outer.vertices())
    points = np.array(inner.vertices()) if is_mesh(inner) else np.zeros((1, 3))
    relative = outer_pose.actInv(inner_pose)
    points = points @ relative.rotation.T + relative.translation
    points = points[np.all((points >= vertices.min(0)) & (points <= vertices.max(0)), axis=1)]
    faces = faces_of(outer) if len(points) else None
    for point in points[:: len(points) // 24 + 1]:
        a, b, c = (vertices[faces[:, corner]] - point for corner in range(3))
        la, lb, lc = (np.linalg.norm(side, axis=1) for side in (a, b, c))
        dot = lambda u, v: (u * v).sum(1)
        angles = np.arctan2(dot(a, np.cross(b, c)), la * lb * lc + dot(a, b) * lc + dot(b, c) * la + dot(c, a) * lb)
        if abs(angles.sum()) > np.pi:
            return True
    return False


def judge(case):
    model = pin.buildModelFromUrdf(case["urdf"])
    shapes = pin.buildGeomFromUrdf(model, case["urdf"], pin.GeometryType.COLLISION, package_dirs=case["packages"])
    for shape in shapes.geometryObjects:
        mend(shape)
    names = [model.frames[shape.parentFrame].name for shape in shapes.geometryObjects]
    own = len(names)
    for at, box in enumerate(case["boxes"]):
        shapes.addGeometryObject(pin.GeometryObject(f"box {at}", 0, 0, pin.XYZQUATToSE3(box["pose"]), coal.Box(*box["size"])))
        names.append(f"obstacle {at}")
    ignored = {frozenset(pair) for pair in case["ignored"]}
    pairs = {}
    for a in range(own):
        for b in range(a + 1, len(names)):
            key = frozenset((names[a], names[b]))
            if len(key) == 2 and key not in ignored:
                shapes.addCollisionPair(pin.CollisionPair(a, b))
                pairs.setdefault(key, []).append((a, b))
    keys = [frozenset((names[pair.first], names[pair.second])) for pair in shapes.collisionPairs]
    data, placed = model.createData(), pin.GeometryData(shapes)
    solids = [shape.geometry for shape in shapes.geometryObjects]

    def gap(a, b):
        poses = [coal.Transform3s(placed.oMg[at].rotation, placed.oMg[at].translation) for at in (a, b)]
        return coal.distance(solids[a], poses[0], solids[b], poses[1], coal.DistanceRequest(), coal.DistanceResult())

    def nested(a, b):
        return any(encloses(solids[i], placed.oMg[i], solids[j], placed.oMg[j]) for i, j in ((a, b), (b, a)))

    verdict = {"contacts": 0, "nested": 0, "missed": [], "false": []}
    for at, trial in enumerate(case["trials"]):
        pin.computeCollisions(model, data, shapes, placed, configuration(model, trial["values"]), False)
        theirs = {key for key, result in zip(keys, placed.collisionResults) if result.isCollision()}
        ours = {frozenset(pair) for pair in trial["contacts"]}
        verdict["contacts"] += len(theirs)
        # coal's test takes a gap of up to a micrometre for a contact, which its distance tells apart.
        verdict["missed"] += [[at, *key] for key in theirs - ours if not 1e-9 < min(gap(a, b) for a, b in pairs[key]) <= 1e-6]
        for key in ours - theirs:
            if any(nested(a, b) for a, b in pairs.get(key, [])):
                verdict["nested"] += 1
            elif min((gap(a, b) for a, b in pairs.get(key, [])), default=np.inf) > 1e-4:
                verdict["false"].append([at, *key])
    return verdict


if __name__ == "__main__":
    if len(sys.argv) > 1:
        with open(sys.argv[1]) as file:
            print(json.dumps(judge(json.load(file))))
    else:
        urdf = next(file for file in files("example-robot-data") if file.name == "panda.urdf")
        print(urdf.locate().parents[2])
