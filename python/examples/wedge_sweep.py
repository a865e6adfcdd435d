"""The pressure on wedges in a Mach 3 stream, against oblique-shock theory. Writes wedges.png."""

import ldcu
import matplotlib.pyplot as plt
import numpy as np

MACH, GAMMA = 3.0, 1.4

# From the Mach wave to the steepest weak shock.
shock = np.linspace(np.arcsin(1 / MACH), np.radians(62), 400)
excess = (MACH * np.sin(shock)) ** 2 - 1
turn = np.degrees(
    np.arctan(2 * excess / np.tan(shock) / (MACH**2 * (GAMMA + np.cos(2 * shock)) + 2))
)
theory = 1 + 2 * GAMMA / (GAMMA + 1) * excess

angles, pressures = [5, 10, 15, 20, 25], []
for angle in angles:
    simulation = ldcu.Simulation(ldcu.Case.load("wedge", cells=100, mach=MACH, angle=angle))
    simulation.advance_to()
    # The wedge runs from x = 0.25 to 1.5, and the stream has a pressure of 1.
    pressures.append(-simulation.forces["wedge"][1] / 1.25)
    print(f"{angle} degrees: {pressures[-1]:.4f}, theory {np.interp(angle, turn, theory):.4f}")

plt.plot(turn, theory, "k", label="oblique-shock theory")
plt.plot(angles, pressures, "o", label="ldcu")
plt.xlabel("wedge angle in degrees")
plt.ylabel("wall pressure over the stream's")
plt.legend()
plt.savefig("wedges.png")
