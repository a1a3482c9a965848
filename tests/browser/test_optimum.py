from sopcore.problem.generator import generate


def test_the_route_and_the_bound_close_in_on_the_page_and_stop_keeps_them(tab, server):
    instance = generate("delivery", 90, name="long round")
    server.store.library.add(instance, "generated")
    tab.open("/Instances?instance=long round").click("Find the optimum")

    def ends():
        return tab.plot("closing", "[1, 2].map(k => [plot._fullData[k].y[0], plot._fullData[k].y.at(-1)])")

    tab.until(lambda: (seen := ends())[0][1] < seen[0][0] and seen[1][1] > seen[1][0])
    tab.click("Stop the search")
    tab.see("Not proved in")
    known = server.store.optima.reference(instance.fingerprint)
    tab.until(lambda: [last for _, last in ends()] == [known.cost, known.lower_bound])
