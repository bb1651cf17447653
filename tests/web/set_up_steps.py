"""Set-up of the simulated Horyzont II, as a user does it in the browser."""

from playwright.sync_api import expect

from tests.support.browsers import press

METER = {"torque": "torque", "speed": "shaft speed", "power": "power"}


def fill(scope, answers):
    for label, answer in answers.items():
        control = scope.locator(f'label > span:text-is("{label}") + :visible')
        if control.evaluate("control => control.localName") == "select":
            control.select_option(label=answer)
        else:
            control.fill(str(answer))


def go_on(page, step):
    page.get_by_role("link", name=f"Next: {step}").click()


def adding(page, kind):
    page.get_by_role("button", name=kind).click()
    return page.locator(".card", has_text="Add an instrument")


def search_card(page, title):
    return page.get_by_role("article", name=f"Search for {title}")


def particulars(page, ship):
    for title in ("Hull", "Practice on a simulated ship"):
        page.get_by_role("heading", name=title).click()
    page.get_by_label("The instruments are simulated").check()
    fill(
        page,
        {
            "Ship's name": "Horyzont II",
            "Beam, m": "11,4",
            "Usual mean draught, m": 5.3,
            "Kind of engine": "Four-stroke, turbocharged with air cooler",
            "Rated power, kW": "1 280",
            "Rated engine speed, rpm": 1000,
            "Gear ratio": 4,
            "Efficiency from engine to gauge": 0.97,
            "Grade": "MGO",
            "Lower calorific value, kJ/kg": 42700,
            "Waterline length, m": 52,
            "Block coefficient": 0.55,
            "Area above water, from ahead, m²": 110,
            "The simulator's clock": ship.links["clock"],
        },
    )
    press(page, "Save and go on")


def listed_instruments(page, ship):
    for name in ("nav", "weather"):
        fill(adding(page, "Navigation or weather"), {"Port or address": ship.links[name], "Name": name})
        press(page, "Listen and add")
        expect(page.get_by_role("article", name=name)).to_contain_text("Reading")
    meter = {"Make and model": "Siemens SITRANS F C MASS 6000 Coriolis meter"}
    for name, answers in {
        "amplifier": {"Make and model": "ME-Systeme GSV-2 strain-gauge amplifier", "Input range, mV/V": 2},
        "supply": meter,
        "return": meter | {"Its address on the bus": 2},
    }.items():
        fill(adding(page, "A known model"), answers | {"Port or address": ship.links[name], "Name": name})
        press(page, "Add")
        expect(page.get_by_role("article", name=name)).to_contain_text("Reading")


def type_meter_display(card, ship):
    shown = ship.displays()
    for name, display in METER.items():
        card.locator(f"[name={name}]").fill(shown[f"Power meter, {display}"])


def first_readings(page, ship):
    for title in ("Engine speed", "Pitch"):
        card = adding(page, "Find a displayed value")
        fill(
            card,
            {
                "Port or address": ship.links["automation"].removeprefix("tcp://"),
                "What the display shows": title,
            },
        )
        card.locator("[name=value]").fill(ship.displays()[title])
        press(card, "Search")
        expect(search_card(page, title)).to_contain_text("perhaps by chance")
    card = adding(page, "A shaft power meter")
    fill(card, {"Port or address": ship.links["power-meter"]})
    type_meter_display(card, ship)
    press(card, "Search")
    expect(search_card(page, "Power meter")).to_contain_text("one load cannot rule out chance")


def second_readings(page, ship):
    for title in ("Engine speed", "Pitch"):
        card = search_card(page, title)
        card.locator("[name=value]").fill(ship.displays()[title])
        press(card, "Compare")
        expect(card).to_contain_text("One place follows the display")
    card = search_card(page, "Power meter")
    type_meter_display(card, ship)
    press(card, "Compare")
    expect(card).to_contain_text("One map follows the display through 2 readings")


def use_what_was_found(page):
    for title in ("Engine speed", "Pitch", "Power meter"):
        press(search_card(page, title), "Use this")
        expect(search_card(page, title)).to_have_count(0)


def fuel_channels(page):
    for label, source in (("Fuel supply", "supply.mass_flow"), ("Fuel return", "return.mass_flow")):
        source_list = page.get_by_role("combobox", name=label, exact=True)
        source_list.select_option(source)
        expect(page.get_by_role("row").filter(has=source_list)).to_contain_text("✓")


def gauge(page):
    card = page.locator(".card", has_text="Shaft and gauge")
    answers = {"Outer diameter, mm": 200, "Outer diameter: largest error, mm": 0.1, "Gauge factor": 2}
    fill(card, answers | {"Gauge factor: largest error, %": 0.5})
    press(card, "Save, and show the budget")
    expect(page.locator("main")).to_contain_text("Improve this first: shear modulus", timeout=300_000)


def trial_range(page):
    speeds = {"Lowest engine speed, rpm": 660, "Highest engine speed, rpm": 1000}
    fill(page, speeds | {"Lowest pitch, %": 60, "Highest pitch, %": 100})
    press(page, "Save, and plan the trial")
    expect(page.locator("main")).to_contain_text("13 points, about")
